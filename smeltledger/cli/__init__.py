"""The `smeltledger` command. Each subcommand imports what it needs, so `calculate` starts fast."""

import argparse
import datetime
import sys
from collections.abc import Sequence
from pathlib import Path

from smeltledger.imports import KINDS


class CommandError(Exception):
    """Printed as one message, with no traceback."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


def _calculate(arguments: argparse.Namespace) -> None:
    import msgspec

    from smeltledger.methods import YearFileError, calculate, read_year_file
    from smeltledger.methods.programmes import ProgrammeNotChosen
    from smeltledger.methods.reading import MAX_BYTES

    path: Path = arguments.year_file
    try:
        with path.open("rb") as file:
            year = read_year_file(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise CommandError(f"cannot read {path}: {error.strerror}", status=2) from None
    except YearFileError as error:
        raise CommandError(f"cannot accept {path}:\n{error}", status=2) from None
    year.as_of = year.as_of or datetime.datetime.now().astimezone().date()
    try:
        result = calculate(year, arguments.programme)
    except ProgrammeNotChosen as error:
        raise CommandError(f"cannot accept {path}:\nprogrammes: {error}", status=2) from None
    sys.stdout.buffer.write(msgspec.json.format(msgspec.json.encode(result)) + b"\n")


def _verify(arguments: argparse.Namespace) -> None:
    from smeltledger.cli.verify import verify

    verify(arguments.report)


def _read(arguments: argparse.Namespace) -> None:
    from smeltledger.cli.read import read

    read(arguments.kind, arguments.file, dict(arguments.answer), arguments.year)


def _answer(text: str) -> tuple[str, str]:
    key, _, answer = text.rpartition("=")
    if not (key and answer):
        raise argparse.ArgumentTypeError("write an answer as QUESTION=ANSWER")
    return key, answer


def _serve(arguments: argparse.Namespace) -> None:
    from smeltledger.cli.serve import serve

    serve(port=arguments.port, demo=arguments.demo)


def _token(arguments: argparse.Namespace) -> None:
    from smeltledger.cli.installation import django_ready

    with django_ready(existing=True):
        from smeltledger.facilities import tokens
        from smeltledger.facilities.models import User

        user = User.objects.filter(username__iexact=arguments.user, is_active=True).first()
        if user is None:
            raise CommandError(f"there is no user named {arguments.user}", status=2)
        print(tokens.issue(user, "Command line", "command")[1])


def _manage(words: Sequence[str]) -> None:
    from django.core.management import execute_from_command_line

    from smeltledger.cli.installation import django_ready

    with django_ready():
        execute_from_command_line(["smeltledger manage", *words])


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**16):
        raise argparse.ArgumentTypeError("a port is a number from 0 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="smeltledger", description="Greenhouse gas records and reports under 40 CFR Part 98."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="run the database, the workers and the web server")
    serve.add_argument("--port", type=_port, default=8000, help="default 8000; 0 takes a free one")
    serve.add_argument("--demo", action="store_true", help="add made-up plants and a user, demo")
    serve.set_defaults(run=_serve)

    token = commands.add_parser("token", help="print a new API token for a user")
    token.add_argument("user", metavar="USER")
    token.set_defaults(run=_token)

    calculate = commands.add_parser("calculate", help="print a year file's result as JSON")
    calculate.add_argument("year_file", type=Path, metavar="YEAR_FILE")
    calculate.add_argument(
        "--programme", default="federal", help="one that the file takes up, such as california"
    )
    calculate.set_defaults(run=_calculate)

    verify = commands.add_parser("verify", help="recompute a report from the inputs inside it")
    verify.add_argument("report", type=Path, metavar="REPORT.pdf")
    verify.set_defaults(run=_verify)

    read = commands.add_parser("read", help="print what an import would read from a file, as CSV")
    read.add_argument("kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    read.add_argument("file", type=Path, metavar="FILE")
    read.add_argument(
        "--answer",
        type=_answer,
        action="append",
        default=[],
        metavar="QUESTION=ANSWER",
        help="settle what the file leaves open",
    )
    read.add_argument("--year", type=int, help="take only this year, and months that name none")
    read.set_defaults(run=_read)

    commands.add_parser("manage", help="run a Django command, such as changepassword USER")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words[:1] == ["manage"]:
            _manage(words[1:])
        else:
            arguments = _parser().parse_args(words)
            arguments.run(arguments)
    except CommandError as error:
        print(f"smeltledger: {error}", file=sys.stderr)
        return error.status
    return 0
