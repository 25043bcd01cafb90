"""`core-matcher verify`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..model.errors import InputError
from . import console, inputs, options, values
from .exits import Exit


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--assignments",
        type=values.path,
        metavar="FILE",
        help="the assignment (default: assignments.json in --output_dir, or in the current folder)",
    )
    parser.add_argument(
        "--certificate",
        type=values.path,
        metavar="FILE",
        help="its certificate (default: certificate.json beside the assignment, or else in --output_dir)",
    )
    inputs.add_input_arguments(parser)
    options.add_options(parser, accept_rest=True)


def run(args: Namespace) -> int:
    config = inputs.config_from(args)
    assignments = args.assignments or args.output_dir / "assignments.json"
    inputs.require_files(assignments)
    # A match leaves it beside the assignment, and an audit in its own output folder.
    places = [folder / "certificate.json" for folder in (assignments.parent, args.output_dir)]
    path = args.certificate or next(filter(Path.exists, places), places[0])
    if not path.exists():
        raise InputError(
            "no such file. Only an assignment that peeling proves in the core has a certificate", path
        )
    from .. import api
    from ..auditing.verify import CertificateError
    from ..model.progress import phase
    from ..output.sentences import caveats

    certificate = _read_certificate(path)
    venue = inputs.read_venue(config)
    try:
        with phase("verify"):
            api.verify(venue, assignments, certificate)
    except CertificateError as failure:
        console.note(f"core-matcher: not verified by {path}: {failure}")
        return Exit.REJECTED
    console.say("\n".join([f"Verified: {assignments} is valid and in the core.", *caveats(venue)]))
    return Exit.OK


def _read_certificate(path: Path) -> Any:
    from ..reading.formats.json_text import JsonText
    from ..reading.formats.stream import read_chunks

    text = JsonText(read_chunks(path), path)
    certificate = text.value()
    if text.peek():
        raise InputError("the file goes on after the certificate", path, text.line)
    return certificate
