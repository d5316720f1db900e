"""etcd behind TLS and a login that reaches only the site's own keys."""

import ssl

import pytest
import trustme

from tests.support.etcd import encoded
from tests.support.processes import wait_until
from tests.support.spares import site_with_spares

pytestmark = pytest.mark.long


def require_logins(member):
    member.call("auth/role/add", {"name": "site"})
    keys = {"permType": "READWRITE", "key": encoded("firstwave/test/"), "range_end": encoded("firstwave/test0")}
    member.call("auth/role/grant", {"name": "site", "perm": keys})
    member.call("auth/role/add", {"name": "root"})
    for name in ("root", "site"):
        member.call("auth/user/add", {"name": name, "password": f"{name} secret"})
        member.call("auth/user/grant", {"user": name, "role": name})
    member.call("auth/enable")


def test_a_site_uses_tls_and_its_own_login_and_a_wrong_one_is_named_but_not_quoted(needs_etcd, mosquitto, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context()
    ca, server, client = (tmp_path / f"{name}.pem" for name in ("ca", "server", "client"))
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(server)
    authority.issue_cert("daemon.test").private_key_and_cert_chain_pem.write_to_path(client)
    named = authority.issue_cert("daemon.test", common_name="site")
    named.private_key_and_cert_chain_pem.write_to_path(tmp_path / "named.pem")
    authority.configure_trust(tls)
    tls.load_cert_chain(client)
    (tmp_path / "right").write_text("site secret\n")
    (tmp_path / "wrong").write_text("a guess\n")
    flags = f"--cert-file={server}", f"--key-file={server}", f"--trusted-ca-file={ca}", "--client-cert-auth"
    with site_with_spares(tmp_path, mosquitto, *flags, "--bcrypt-cost=4", tls=tls) as spares:
        (member,) = spares.etcd.members
        require_logins(member)
        login = {"ca_file": ca, "cert_file": client, "username": "site", "password_file": tmp_path / "right"}
        leader = spares.start("alpha", **login)
        spares.led_by(leader)
        guesser = spares.start("guesser", **login | {"password_file": tmp_path / "wrong"})
        doubter = spares.start("doubter", **{key: value for key, value in login.items() if key != "ca_file"})
        with_name = spares.start("with-name", **login | {"cert_file": tmp_path / "named.pem"})
        wait_until(lambda: "CommonName" in with_name.log, "the certificate's common name to be refused")
        with_name.kill()
        wait_until(lambda: "authentication failed" in guesser.log, "the login to be refused")
        wait_until(lambda: "certificate verify failed" in doubter.log, "the certificate to be refused")
        assert "a guess" not in guesser.log
        assert "it is not in etcd" in spares.observer.alert("spare_unfit")["text"]
        guesser.kill()
        doubter.kill()

        # A restart ends every token.
        member.kill()
        member.start()
        spare = spares.start("beta", **login)
        spares.fire()
        spares.covered(leader)
        wait_until(lambda: spare.metric("open_targets") == 1, "the spare to have the fire")
