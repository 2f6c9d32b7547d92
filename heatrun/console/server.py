"""The console's addresses, and the server behind them."""

import signal
import socket
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import uvicorn
from fastapi import FastAPI, HTTPException, Request
from fastapi.responses import FileResponse, PlainTextResponse, RedirectResponse, Response
from fastapi.staticfiles import StaticFiles
from nicegui import app, run, ui
from pylopdf_fonts_zh_cn import sans_path

from cable.errors import InputError
from cable.foreign import why
from cable.words import msg
from heatrun.console.access import Access, Role
from heatrun.console.frame import run_address, show
from heatrun.console.gate import Gate, language_of, session_of
from heatrun.console.handover import DOWNLOADS, ISSUED_DOWNLOADS
from heatrun.console.pages import analyse, calculate, compare, manual, past_runs, results, rigs, setup, watch
from heatrun.console.runs_folder import RunsFolder
from heatrun.console.visit import Console
from heatrun.console.workers import Workers
from heatrun.manual.pages import FIRST_PAGE
from heatrun.shipped import linked_files
from procedures.history.entries import revision_folder
from procedures.run import is_run

STATIC = Path(__file__).parent / "static"
PATIENCE_S = 60.0  # for a page to be built on a busy machine
RECONNECT_S = 20.0


def _add_pages(console: Console) -> None:
    def page(address: str) -> ui.page:
        return ui.page(address, response_timeout=PATIENCE_S)

    @page("/")
    async def home(request: Request) -> Response:
        idle = console.access.role(session_of(request)) is Role.CONTROL and not await run.io_bound(console.runs.active)
        return RedirectResponse("/setup" if idle else "/watch")

    @page("/setup")
    async def setup_page() -> None:
        await show(console, "/setup", setup.page)

    @page("/watch")
    async def watch_page() -> Response | None:
        if active := await run.io_bound(console.runs.active):
            return RedirectResponse(run_address(next(iter(active))))
        await show(console, "/watch", watch.nothing_to_watch)
        return None

    @page("/analyse")
    async def analyse_page() -> None:
        await show(console, "/analyse", analyse.page)

    @page("/runs")
    async def past_runs_page() -> None:
        await show(console, "/runs", past_runs.page)

    @page("/compare")
    async def compare_page(request: Request) -> None:
        await show(console, "/runs", lambda visit: compare.page(visit, request.query_params.getlist("run")))

    @page("/runs/{name}")
    async def run_page(name: str) -> Response | None:
        with suppress(InputError):  # which the page then shows
            if not is_run(console.runs.folder(name)):
                return RedirectResponse(run_address(name, "/results"))
        await show(console, "/watch", watch.page, name)
        return None

    @page("/runs/{name}/results")
    async def results_page(name: str) -> None:
        await show(console, "/runs", results.page, name)

    @page("/rigs")
    async def rigs_page() -> None:
        await show(console, "/rigs", rigs.page)

    @page("/manual")
    @page("/manual/{name}")
    async def manual_page(name: str = FIRST_PAGE) -> None:
        await show(console, "/manual", lambda visit: manual.page(visit, name))

    @page("/calculate")
    @page("/calculate/{kind}")
    async def calculate_page(kind: str = "installed") -> None:
        await show(console, "/calculate", lambda visit: calculate.page(visit, kind))


def _add_files(site: FastAPI, runs: RunsFolder) -> None:
    site.mount("/static", StaticFiles(directory=STATIC))

    @site.get("/manual/files/{name:path}")
    def linked_file(name: str) -> Response:
        if (path := linked_files().get(name)) is None:
            raise HTTPException(404)
        return FileResponse(path, media_type=None if name.startswith("images/") else "text/plain; charset=utf-8")

    @site.get("/font.otf")
    def font() -> Response:
        return FileResponse(sans_path(), media_type="font/otf", headers={"Cache-Control": "max-age=604800"})

    @site.get("/runs/{name}/files/{file}")
    def download(name: str, file: str) -> Response:
        try:
            path = runs.file(name, file) if file in DOWNLOADS else None
        except InputError:
            path = None
        return _attachment(path, f"{name}-{file}")

    @site.get("/runs/{name}/issued/{revision}/{file}")
    def download_issued(name: str, revision: int, file: str) -> Response:
        try:
            path = runs.file(name, file, revision_folder(revision)) if file in ISSUED_DOWNLOADS else None
        except InputError:
            path = None
        return _attachment(path, f"{name}-revision-{revision}-{file}")


def _attachment(path: Path | None, name: str) -> Response:
    if path is None:
        raise HTTPException(404)
    disposition = f"attachment; filename*=utf-8''{quote(name, safe='')}"
    return FileResponse(path, headers={"Content-Disposition": disposition, "Cache-Control": "no-store"})


def _not_found(request: Request, _: Exception) -> Response:
    return PlainTextResponse(msg("The console has no such page.")(language_of(request)), 404)


def _site(console: Console) -> Gate:
    site = FastAPI(openapi_url=None)
    _add_files(site, console.runs)
    _add_pages(console)
    app.add_exception_handler(404, _not_found)
    app.colors(primary="#14629e", negative="#bf2a2a", positive="#1c7c54")
    head = '<link rel="stylesheet" href="/static/console.css"><script src="/static/console.js"></script>'
    ui.add_head_html(head, shared=True)
    ui.run_with(
        site,
        title="heatrun",
        favicon=(STATIC / "icon.svg").read_text(encoding="utf-8"),
        tailwind=False,
        gzip_middleware_factory=None,
        binding_refresh_interval=None,
        reconnect_timeout=RECONNECT_S,
        message_history_length=100,
        show_welcome_message=False,
    )
    return Gate(site, console.access)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError) as error:
        remedy = msg("Another console may be running: use it, or choose another --port")
        raise InputError(
            msg("cannot listen on {host}, port {port} ({reason})", host=host, port=port, reason=why(error)), remedy
        ) from None


def serve(
    runs: RunsFolder,
    access: Access,
    port: int,
    ready: Callable[[str], object],
    certificate: Path | None = None,
    key: Path | None = None,
) -> None:
    """Serve until interrupted. `ready` is given the console's address once it takes connections."""
    workers = Workers()
    with _listen(access.host, port) as door, tempfile.TemporaryDirectory("-heatrun", ignore_cleanup_errors=True) as tmp:
        config = uvicorn.Config(
            _site(Console(access, runs, workers, Path(tmp))),
            log_level="warning",
            ws="wsproto",
            proxy_headers=False,  # or a visitor could name their own address and dodge the lock-out
            server_header=False,
            timeout_graceful_shutdown=3,
            ssl_certfile=certificate,
            ssl_keyfile=key,
        )
        try:
            config.load()
        except OSError as error:
            remedy = msg("Give a PEM certificate and its key")
            raise InputError(
                msg("cannot be used for HTTPS ({reason})", reason=why(error)), remedy, certificate or ""
            ) from None
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(access.host, access.host)
        address = (
            f"{'https' if certificate else 'http'}://{f'[{host}]' if ':' in host else host}:{door.getsockname()[1]}"
        )
        app.on_startup(lambda: ready(address))
        app.on_shutdown(workers.close)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the uploads are cleared away
        uvicorn.Server(config).run([door])
