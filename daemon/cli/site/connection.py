"""Options shared by the commands that work on a site. Each overrides the environment, and that the settings."""

from pathlib import Path
from typing import Annotated

import typer

BuildingOption = Annotated[
    Path | None, typer.Option("--building", metavar="FILE", help="The building, in JSON or YAML, or the sample: mall.")
]
ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", help="Settings in TOML, YAML or JSON; FIRSTWAVE_CONFIG names a default."),
]
SiteOption = Annotated[str | None, typer.Option("--site", metavar="NAME", help="The site's name in topics.")]
BrokerOption = Annotated[
    str | None,
    typer.Option("--broker", metavar="URL[,URL...]", help="The MQTT broker: mqtt://HOST:PORT or mqtts://HOST:PORT."),
]
StateDirOption = Annotated[
    Path | None,
    typer.Option(
        "--state-dir", metavar="DIR", help="Where the journal is kept; ~/.local/state/firstwave/SITE if unset."
    ),
]
