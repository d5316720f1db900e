import json
from pathlib import Path

import pytest

from daemon.schemas import schemas
from daemon.settings import load_settings
from daemon.settings.secrets import read_secret
from planners.errors import InputError, InputWarning

ROOT = Path(__file__).parents[3]


def written(folder, text, name="site.toml"):
    (folder / name).write_text(text)
    return folder / name


def test_flags_beat_the_environment_which_beats_the_file(tmp_path, monkeypatch):
    path = written(
        tmp_path, 'site = "file"\nplanner = "exact"\n[broker]\nusername = "u"\n[dispatch]\ntick_s = 2\nlate_s = 4'
    )
    monkeypatch.setenv("FIRSTWAVE_SITE", "environment")
    monkeypatch.setenv("FIRSTWAVE_PLANNER", "greedy")
    monkeypatch.setenv("FIRSTWAVE_DISPATCH__TICK_S", "5")
    settings = load_settings(path, site="flag", planner=None, broker="mqtts://localhost")
    assert (settings.site, settings.planner) == ("flag", "greedy")
    assert (settings.dispatch.tick_s, settings.dispatch.late_s) == (5, 4)
    assert (settings.broker.port, settings.broker.username) == (8883, "u")


@pytest.mark.parametrize("form", ['["mqtt://a", "mqtt://b:1884"]', '"mqtt://a, mqtt://b:1884,"'])
def test_addresses_are_a_list_or_have_commas_between_them(tmp_path, form):
    broker = load_settings(written(tmp_path, f"broker = {form}")).broker
    assert [(each.host, each.port) for each in broker.addresses] == [("a", 1883), ("b", 1884)]


def test_paths_start_where_they_were_written(tmp_path):
    settings = load_settings(written(tmp_path, 'building = "b.json"'), state_dir=Path("state"))
    assert (settings.building, settings.state_folder) == (tmp_path / "b.json", Path.cwd() / "state")


def test_a_kind_can_be_adjusted_or_added(tmp_path):
    kinds = load_settings(
        written(tmp_path, "kinds: {Fire: {needs: hose}, spill: {risk_per_s: 1, work_s: 9}}", "s.yaml")
    ).kinds
    assert (kinds["fire"].needs, kinds["fire"].work_s, kinds["spill"].work_s) == ("hose", 60, 9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[dispatch]\nhorizon = 5", "dispatch: unknown key 'horizon' (did you mean 'horizon_s'?)"),
        ('broker = ["mqtts://a", "mqtt://b"]', "address 2: all addresses must start alike"),
        ('broker = "mqtt://a,,mqtt://b"', "address 2: expected mqtt://HOST:PORT"),
        ('etcd = "http://a:2379"', "etcd needs a broker that all the daemons share"),
        ('broker = "mqtt://a"\netcd = "a:2379"', "expected http://HOST:PORT or https://HOST:PORT"),
        ('broker = "mqtt://a"\netcd = "http://me:secret@a"', "keep credentials out of the address"),
        ('broker = "mqtt://a"\n[etcd]\nurl = "http://a"\nca_file = "ca.pem"', "certificates need an https:// address"),
        ('broker = "mqtt://a"\netcd = "http://a"\n[phones]\npush_contact = "mailto:a@b.org"', "phones.push_key_file"),
        ("colour = 1", "unknown key 'colour'"),
        ('planner = "gredy"', "did you mean 'greedy'"),
        ("version = 2", "version"),
        ('site = "a/b"', "cannot contain '/'"),
        ("site = ", "line 1"),
        ('broker = "localhost:1883"', "expected mqtt://HOST:PORT"),
        ('broker = "mqtt://localhost:99999"', "broker.url"),
        ('broker = "mqtt://user:hunter2@localhost"', "keep credentials out"),
        ('[broker]\npassword = "hunter2"', "did you mean 'password_file'"),
        ('[broker]\nurl = "mqtt://localhost"\nca_file = "ca.pem"', "need an mqtts://"),
        ("[kinds.spill]\nrisk_per_s = 1", "kinds.spill: needs `work_s`"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause_but_never_a_password(tmp_path, text, cause):
    with pytest.raises(InputError) as refusal:
        load_settings(written(tmp_path, text))
    message = str(refusal.value)
    assert ("site.toml" in message, cause in message, "hunter2" in message) == (True, True, False)


def test_a_misspelt_variable_is_reported(monkeypatch):
    monkeypatch.setenv("FIRSTWAVE_PLANER", "greedy")
    with pytest.warns(InputWarning, match="did you mean 'planner'"):
        load_settings()


def test_a_bare_name_is_found_among_systemd_credentials(tmp_path, monkeypatch):
    (tmp_path / "broker-password").write_bytes("p\u00e4ss word\r\n".encode("utf-8-sig"))
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    assert read_secret(load_settings(ROOT / "systemd" / "mall.toml").broker.password_file) == "p\u00e4ss word"


def test_the_published_schemas_have_the_fields_of_the_code():
    """Run `make schemas` after changing a message or a file format."""

    def fields(schema):
        parts = {"": schema, **schema.get("$defs", {})}
        return {name: (sorted(part.get("properties", ())), part.get("required")) for name, part in parts.items()}

    published = {path.stem: fields(json.loads(path.read_text())) for path in (ROOT / "docs" / "schemas").glob("*.json")}
    assert published == {name: fields(schema) for name, schema in schemas().items()}
