"""The run that a link shows, for scripts. ``simcore.read_run`` and ``--from`` come here."""

import simcore as sc

from .links import from_query, parse_query


def run_of_link(link: str) -> sc.Run:
    """Nothing is fetched. Where the page would fall back to a default, this refuses."""
    settings, problems = from_query(parse_query(link.partition("?")[2].partition("#")[0]), shown=False)
    if problems:
        raise sc.InputError(f"the link cannot be repeated: {problems[0]}")
    if settings.page.tab != "data":
        return settings.simulation.run()
    if settings.data.upload and not settings.shows_model_alone:
        raise sc.InputError("the link shows uploaded data, which it does not carry: use the page's NetCDF download")
    return settings.data_run()
