"""Opening a `results.json` of any released format."""

import json
from pathlib import Path

from cable.errors import InputError
from cable.settings import parse_settings, refuse_newer
from cable.words import msg
from procedures.files import decode, read_bytes
from procedures.results.doubts import with_doubts
from procedures.results.schema import FORMAT_VERSION, RESULTS_NAME, Results

SIZE_LIMIT = 32 * 2**20


def read_results(path: Path | str) -> Results:
    """Open a `results.json`, or the one in a folder."""
    path = Path(path)
    if path.is_dir():
        path /= RESULTS_NAME
    again = msg("Give the results.json that `heatrun analyse` wrote")
    try:
        data = json.loads(decode(read_bytes(path, SIZE_LIMIT)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(msg("is not valid JSON: {error}", error=error), again, path) from None
    version = data.get("format_version") if isinstance(data, dict) else None
    if not isinstance(version, int) or "standard" not in data:
        raise InputError(msg("is not a heatrun results file"), again, path)
    try:
        refuse_newer(version, FORMAT_VERSION)
    except InputError as error:
        raise error.in_file(path) from None
    try:
        results = parse_settings(Results, data, path)
    except InputError as error:
        raise InputError(error.problem, again, path, error.place) from None
    layers = {shell.layer for shell in results.sample.cable.shells}
    fit = results.refined.model if results.refined else None
    if fit and not layers == set(fit.resistivity_k_m_per_w) == set(fit.heat_capacity_j_per_k_m3):
        raise InputError(msg("its layers are not the sample's"), again, path, "refined.model")
    return with_doubts(results) if version == 1 else results  # format 1 has the evidence, and no verdict on it
