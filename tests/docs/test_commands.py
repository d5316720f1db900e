"""Every command in the README and the guide. `blocks.py` tells how to mark one."""

import shutil

import pytest

from tests.docs.blocks import blocks_of
from tests.docs.exemptions import faults_in
from tests.docs.reader import ROOT, Reader

pytestmark = pytest.mark.long

PAGES = ["README.md", *sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("docs/guide/*.md"))]


@pytest.fixture
def reader(tmp_path):
    reader = Reader(tmp_path)
    yield reader
    reader.leave()


def follow(reader, text):
    for block in blocks_of(text):
        if block.exempt:
            assert faults_in(block.script) == [], f"line {block.line}"
        else:
            reader.follow(block)


@pytest.mark.parametrize("page", PAGES)
def test_the_page_can_be_followed(page, reader):
    # The README's reader has a checkout, and the guide's only the wheel.
    if page == "README.md":
        shutil.copytree(ROOT / "examples", reader.home / "examples")
    follow(reader, (ROOT / page).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("```sh\nfalse\ntrue\n```", "exit status 1"),
        ("```sh\nfalse && true\n```", "exit status 1"),
        ("```sh\necho 3 rooms\n```\n\n```text\n4 ...\n```", "did not print"),
        ("<!-- test: keeps running, ready at up -->\n```sh\necho down\n```", "did not print"),
        ("```sh\necho apt install nothing\n```", "mark it as exempt"),
        ("```\ntrue\n```", "name the block's language"),
        ("<!-- test: skip -->\n```sh\ntrue\n```", "unknown mark"),
    ],
)
def test_a_wrong_page_fails(reader, text, complaint):
    with pytest.raises((AssertionError, ValueError), match=complaint):
        follow(reader, text)


@pytest.mark.parametrize(
    ("script", "fault"),
    [
        ("sudo /opt/firstwave/bin/firstwave run --biulding mall", "no flag --biulding"),
        ("cd x && firstwave-sim dril", "no command dril"),
        ("make dmeo", "make dmeo fails"),
        ('pip install ".[ifc,nope]"', "no extra nope"),
        ("cp /opt/firstwave/share/firstwave/systemd/nope.service .", "no file"),
        ("if true; then", "syntax error"),
    ],
)
def test_an_exempt_block_is_still_checked(script, fault):
    assert fault in "".join(faults_in(script))
