"""Sites with spares on etcd."""
