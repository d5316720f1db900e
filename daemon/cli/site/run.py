"""`firstwave run`"""

import functools
from typing import Annotated

import typer

from daemon.cli.launcher import CommandError
from daemon.cli.site.connection import BrokerOption, BuildingOption, ConfigOption, SiteOption, StateDirOption
from planners.errors import InputError
from planners.response.names import PLANNERS


def command(
    building: BuildingOption = None,
    config: ConfigOption = None,
    site: SiteOption = None,
    broker: BrokerOption = None,
    etcd: Annotated[
        str | None,
        typer.Option(metavar="URL[,URL...]", help="Lead or stand by as a spare, as etcd decides: http://HOST:2379."),
    ] = None,
    state_dir: StateDirOption = None,
    http: Annotated[
        str | None, typer.Option(metavar="HOST:PORT|off", help="Where the console listens; 127.0.0.1:8470 if unset.")
    ] = None,
    planner: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"{', '.join(PLANNERS)}; search if unset.")
    ] = None,
    time_scale: Annotated[float | None, typer.Option(metavar="X", help="For drills: run X times faster.")] = None,
) -> None:
    """Run the daemon. Without a broker it starts its own, on 127.0.0.1:1883, for trials.

    A flag overrides the environment (FIRSTWAVE_SITE and the like), which overrides the settings file. The site is
    called `default` unless one of them names it.
    """
    from daemon.runtime.broker.probe import SiteTakenError
    from daemon.settings import load_settings
    from daemon.startup import run

    read_settings = functools.partial(
        load_settings,
        config,
        building=building,
        site=site,
        broker=broker,
        etcd=etcd,
        state_dir=state_dir,
        http=http,
        planner=planner,
        time_scale=time_scale,
    )
    settings = read_settings()
    if settings.building is None:
        raise InputError("no building: pass --building FILE, or set `building` in the settings; try --building mall")
    try:
        run(settings, settings.building, read_settings)
    except SiteTakenError as error:
        raise CommandError(str(error)) from None
