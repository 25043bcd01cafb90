"""`core-matcher match`."""

from argparse import ArgumentParser, Namespace

from ..algorithms.registry import DEFAULT_SOLVER
from ..model.wording import count_of
from . import console, inputs, options
from .exits import Exit


def add_arguments(parser: ArgumentParser) -> None:
    inputs.add_input_arguments(parser)
    options.add_options(parser, *options.ALL)


def run(args: Namespace) -> int:
    config = options.with_options(inputs.config_from(args), args)
    from .. import api
    from ..algorithms.stop import Stop
    from ..output import atomic, folders
    from ..output.terminal import summarize_match

    atomic.check_writable(args.output_dir, folders.MATCH_FILES, keep=inputs.files_read(args, config))
    result = api.match(
        inputs.read_venue(config),
        config.solver or DEFAULT_SOLVER,
        seed=config.seed,
        alternates=config.alternates,
        time_limit=config.time_limit,
        protect_worst=config.protect_worst,
        search_effort=args.search_effort,
        iterations=args.iterations,
    )
    with Stop().on_interrupt():  # a Ctrl-C that comes a moment late must not cost the whole run
        written = folders.write_result(result, args.output_dir, title=config.title)
    console.say(
        summarize_match(result.solver, result.seed, result.audit, result.baseline, result.stopped_early)
    )
    if warnings := result.venue.warnings:  # they were shown as they came
        console.say(f"The input gave {count_of(len(warnings), 'warning')}, listed in the report.")
    console.say_written(written)
    return Exit.OK
