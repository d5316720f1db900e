"""`firstwave bridge`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.launcher import CommandError
from daemon.cli.site.connection import BrokerOption, BuildingOption, ConfigOption, SiteOption
from daemon.cli.terminal import complain, plain
from planners.errors import InputError
from planners.files.hints import did_you_mean

if TYPE_CHECKING:
    from daemon.settings import Settings


def command(
    config: ConfigOption = None,
    building: BuildingOption = None,
    site: SiteOption = None,
    broker: BrokerOption = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only read the tables of points, and say what they hold.")
    ] = False,
    list_: Annotated[
        str | None, typer.Option("--list", metavar="PANEL", help="List a BACnet panel's points as a table to fill in.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="With --list: a new CSV or xlsx file.")
    ] = None,
) -> None:
    """Read fire panels over BACnet or Modbus, and publish their alarms. It never writes to a panel."""
    import asyncio

    from daemon.bridge.service import read_tables, serve
    from daemon.runtime.host.logs import logging_to_stderr
    from daemon.settings import load_settings

    settings = load_settings(config, building=building, site=site, broker=broker)
    if not settings.panels:
        raise InputError("the settings have no [[panels]]: pass --config FILE")
    if list_ is not None:
        return _list_points(settings, list_, output)
    if output:
        raise InputError("--output needs --list PANEL")
    tables = read_tables(settings)
    if check:
        for name, points in tables.items():
            nodes = {node for point in points for node in point.nodes}
            print(plain(f"{name}: {len(points):,} points in {len(nodes):,} places"))
        return None
    settings.broker.check_credentials()
    with logging_to_stderr(settings.log_level, settings.log_format):
        return asyncio.run(serve(settings, tables))


def _list_points(settings: "Settings", name: str, output: Path | None) -> None:
    import asyncio

    from daemon.bridge import listing
    from daemon.bridge.drivers import PanelLostError, load_protocol

    panels = {panel.name: panel for panel in settings.panels}
    if name not in panels:
        raise InputError(f"unknown panel {name!r}{did_you_mean(name, panels)}; one of {', '.join(panels)}")
    if panels[name].protocol != "bacnet":
        raise InputError("a Modbus panel cannot list its points; take them from its maker's register map")
    if output:
        listing.check_free(output)
    try:
        points = asyncio.run(load_protocol(panels[name]).list_points(panels[name]))
    except PanelLostError as error:
        raise CommandError(f"panel {name!r} at {panels[name].address}: {error}") from None
    if output:
        listing.write_listing(points, output)
        complain(f"Wrote {len(points):,} points to {output}. Fill in `nodes` and `type`.")
    else:
        print(listing.as_csv(points), end="")
