"""`firstwave request`"""

import asyncio
import json
import secrets
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daemon.cli import help as shared_help
from daemon.cli import terminal
from daemon.cli.launcher import CommandError
from daemon.cli.site import request_fields
from daemon.cli.site.connection import BrokerOption, ConfigOption, SiteOption
from daemon.wire import codec, topics
from daemon.wire.requests import COMPANIONS, REQUESTS
from planners.errors import InputError
from planners.files.hints import did_you_mean
from planners.files.syntax import read_document

if TYPE_CHECKING:
    from daemon.settings import Settings

_WAIT_S = 10.0
_COMPANION_WAIT_S = 150.0


class Command(shared_help.Command):
    """`request --help` lists the requests, and `request NAME --help` that one's fields."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # --help is answered before any argument has been read.
        ctx.meta["request"] = self.make_parser(ctx).parse_args(list(args))[0].get("name")
        return super().parse_args(ctx, args)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        name = ctx.meta.get("request")
        if not isinstance(name, str):
            super().format_help(ctx, formatter)
            shared_help.write_section(formatter, "Requests", [(key, request_fields.summary(key)) for key in REQUESTS])
            return
        _require_known(name)
        formatter.write_usage(f"{ctx.command_path} {name}", "[OPTIONS] [KEY=VALUE...]")
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(request_fields.summary(name))
            if name in COMPANIONS:
                formatter.write_text(f"Give the problem with --file, as for `firstwave {name}` but without a building.")
        shared_help.write_section(formatter, "Fields", request_fields.help_rows(name))
        shared_help.write_section(formatter, "Options", self.rows(ctx, "option"))


def command(
    name: Annotated[str, typer.Argument(help="A request from the list below.")],
    fields: Annotated[
        list[str] | None, typer.Argument(metavar="KEY=VALUE", help="Its fields; lists as a,b or JSON.")
    ] = None,
    file: Annotated[Path | None, typer.Option("--file", metavar="FILE", help="Fields from JSON or YAML.")] = None,
    config: ConfigOption = None,
    site: SiteOption = None,
    broker: BrokerOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the whole response as one JSON line.")] = False,
) -> None:
    """Send an operator's request to the running daemon.

    For example: request pin responder=r1 target=fire-1. `request NAME --help` lists that request's fields.
    """
    from daemon.settings import load_settings

    _require_known(name)
    body = read_document(file) if file else {}
    if not isinstance(body, dict):
        raise InputError(f"{file}: expected an object with keys")
    lists = request_fields.list_fields(name)
    body |= dict(_field(text, lists) for text in fields or ())
    codec.check_nesting(body)
    # The daemon ignores unknown fields, so a typing error would otherwise pass unnoticed.
    known = REQUESTS[name].model_fields
    if name not in COMPANIONS and (unknown := next((key for key in body if key not in known), None)):
        raise InputError(f"{name} has no field {unknown!r}{did_you_mean(unknown, known)}")
    response = asyncio.run(_ask(load_settings(config, site=site, broker=broker), name, body))
    if as_json:
        terminal.print_json(response)
    if not response["ok"]:
        raise CommandError(response["error"])
    if not as_json:
        print(json.dumps(response["data"], indent=2 if name in COMPANIONS else None) if response["data"] else "ok")


def _require_known(name: str) -> None:
    if name not in REQUESTS:
        raise InputError(f"unknown request {name!r}{did_you_mean(name, REQUESTS)}; one of {', '.join(REQUESTS)}")


def _field(text: str, lists: set[str]) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"expected KEY=VALUE, got {text!r}")
    if value == "null" or value.startswith(("[", "{")):
        try:
            return key, json.loads(value)
        except RecursionError:
            raise InputError(f"{key}: {codec.TOO_DEEP}") from None
        except ValueError as error:
            raise InputError(f"{key}: not valid JSON: {error}") from None
    # Numbers stay text: the daemon reads them, and an id such as 1.10 is not rounded.
    return key, [item.strip() for item in value.split(",")] if key in lists else value


async def _ask(settings: "Settings", name: str, body: dict[str, Any]) -> dict[str, Any]:
    import aiomqtt

    from daemon.runtime.broker.clients import connected

    prefix, transaction = topics.prefix(settings.site), secrets.token_hex(8)
    # TOML has dates, which JSON lacks. As text, they get the daemon's own message about the field.
    request = json.dumps(body | {"transaction": transaction}, default=str)
    wait_s = _COMPANION_WAIT_S if name in COMPANIONS else _WAIT_S
    try:
        async with connected(settings.broker) as client, asyncio.timeout(wait_s):
            await client.subscribe(prefix + topics.response(name), qos=1)
            await client.publish(f"{prefix}request/{name}", request, qos=1)
            while True:
                payload = (await anext(client.messages)).payload
                if transaction.encode() in payload:
                    response: dict[str, Any] = json.loads(payload)
                    return response
    except aiomqtt.MqttError as error:
        raise CommandError(f"the broker at {settings.broker.where} cannot be reached: {error}") from None
    except TimeoutError:
        raise CommandError(
            f"no answer from site {settings.site!r} within {wait_s:g} s. If its daemon is down, the broker may still"
            " deliver the request when it is back; if not, check --site and that this user may make requests"
        ) from None
