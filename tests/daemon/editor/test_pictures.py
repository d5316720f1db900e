import io
import struct
import zlib

import pytest
import shapely
from PIL import Image, ImageOps

from daemon.editor.pictures import store_picture
from daemon.editor.proposals import Plan
from planners.errors import InputError
from tests.support.editor import PX_PER_M, floor_picture


def saved(picture, kind="PNG", **options):
    data = io.BytesIO()
    picture.save(data, kind, **options)
    return data.getvalue()


def turned_by_a_phone():
    exif = Image.Exif()
    exif[0x0112] = 6
    return saved(floor_picture().rotate(90, expand=True).convert("CMYK"), "JPEG", exif=exif, quality=60)


def transparent():
    picture = Image.new("RGBA", floor_picture().size)
    picture.putalpha(ImageOps.invert(floor_picture()))
    return saved(picture)


FILES = {
    "plain": lambda: saved(floor_picture()),
    "double lines": lambda: saved(floor_picture(hollow=True)),
    "blueprint": lambda: saved(ImageOps.colorize(floor_picture(), "white", "navy")),
    "transparent": transparent,
    "16 bits": lambda: saved(floor_picture().convert("I").point(lambda value: value * 200 + 9000).convert("I;16")),
    "phone": turned_by_a_phone,
    "PDF": lambda: saved(Image.new("L", (90, 90)), "PDF", save_all=True, append_images=[floor_picture()]),
}


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.long) if n == "PDF" else n for n in FILES])
def test_a_click_finds_the_room_and_its_doors_however_the_plan_was_saved(tmp_path, name):
    if name == "PDF":
        pytest.importorskip("pypdfium2")
    path, _ = store_picture(FILES[name](), 2, tmp_path)
    plan = Plan(path, ((-2, 2), (26, -10)), 2.0)
    for box in ((0, 0, 24, -2.4), (4, -2.4, 14, -8), (14, -2.4, 24, -8)):
        expected = shapely.box(*box).buffer(-0.12)
        found = plan.outline(expected.centroid.coords[0], shapely.Polygon(), None)
        assert shapely.Polygon(found["corners"]).hausdorff_distance(expected) < 0.25
    assert sorted(round(door["at"][0]) for door in plan.doorways(None)) == [2, 6, 16]
    with pytest.raises(InputError, match="no closed room"):
        plan.outline((-1, 1), shapely.Polygon(), None)


def test_a_plan_may_be_askew(tmp_path):
    picture = floor_picture().rotate(20, Image.Resampling.BILINEAR, expand=True, fillcolor=255)
    path, (width, height) = store_picture(saved(picture), 1, tmp_path)
    plan = Plan(path, ((0, 0), (width / PX_PER_M, -height / PX_PER_M)), 2.0)
    middle = (width / 2 / PX_PER_M - 2, -height / 2 / PX_PER_M - 2)
    assert shapely.Polygon(plan.outline(middle, shapely.Polygon(), None)["corners"]).area == pytest.approx(52.3, abs=2)
    assert len(plan.doorways(None)) == 3


def claiming(side):
    data = saved(floor_picture())
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a PNG, a JPEG or a PDF"),
        (saved(floor_picture(), "GIF"), "not a PNG, a JPEG or a PDF"),
        (saved(floor_picture(), "JPEG")[:2000], "damaged or cut short"),
        (claiming(10_000), "over 80 million pixels"),
        (claiming(100_000), "over 80 million pixels"),
        (saved(Image.new("L", (9, 900))), "too small"),
        (b"%PDF-1.7\n1 0 obj", "PDF is damaged|needs pypdfium2"),
        (saved(floor_picture(), "PDF"), "no page 3; the PDF has 1|needs pypdfium2"),
    ],
    ids=range(8),
)
def test_a_useless_picture_is_refused_and_leaves_nothing(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        store_picture(data, 3, tmp_path / "pictures")
    assert list(tmp_path.iterdir()) == []
