"""The one door of the console: every request and websocket passes these checks before any page sees it."""

from collections.abc import Mapping
from urllib.parse import parse_qs

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cable.catalogues import closest
from cable.words import Language, Text, msg
from heatrun.console.access import Access, LockedOut, Role

UPLOAD_LIMIT = 128 * 2**20
MESSAGE_LIMIT = 2**20  # any body that is not an upload
LANGUAGE_COOKIE = "heatrun-language"
PUBLIC = ("/static/", "/font.otf")
_UPLOADS, _SOCKET = "/_nicegui/client/", "/_nicegui_ws/"

_HEADERS = {
    # Vue compiles its templates in the browser, hence the two "unsafe" sources. Nothing may come from another site.
    "Content-Security-Policy": "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}

_SIGN_IN = """<!doctype html><html lang="{language}"><meta charset="utf-8"><title>heatrun</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="/static/icon.svg"><link rel="stylesheet" href="/static/console.css">
<body><form class="card sign-in" method="post" action="/sign-in"><h1>heatrun</h1>
<label for="password">{label}</label><input id="password" name="password" type="password" autofocus required>
<p class="muted">{hint}</p><p class="refusal" role="alert">{refusal}</p><button>{button}</button></form>"""
_WORDS = {
    "label": msg("Password"),
    "hint": msg("The password decides whether you control the rig or watch it."),
    "button": msg("Sign in"),
}
_WRONG = msg("That is not the password.")
_LOCKED = msg("Too many tries. Wait a minute.")


def language_of(connection: HTTPConnection) -> Language:
    """The language that the visitor chose, or else their browser's."""
    wanted = connection.cookies.get(LANGUAGE_COOKIE) or connection.headers.get("accept-language", "")
    return closest(each.partition(";")[0] for each in wanted.split(","))


def _session_cookie(connection: HTTPConnection) -> str:
    # Cookies ignore ports, so two consoles on one machine need two names.
    return f"heatrun-session-{(connection.scope.get('server') or ('', 0))[1]}"


def session_of(connection: HTTPConnection) -> str:
    return connection.cookies.get(_session_cookie(connection), "")


def _from_another_site(headers: Mapping[str, str], method: str) -> bool:
    origin = headers.get("origin")
    if origin is not None and origin.lower().partition("://")[2] != headers["host"].lower():
        return True
    followed_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
    return headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not followed_link


class Gate:
    """ASGI middleware that checks the Host, the Origin, the session and the size of a body."""

    def __init__(self, app: ASGIApp, access: Access, upload_limit: int = UPLOAD_LIMIT) -> None:
        self.app, self.access, self.upload_limit = app, access, upload_limit

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        connection = HTTPConnection(scope)
        refusal = self._refusal(connection)
        if scope["type"] == "websocket":
            if refusal:
                return await send({"type": "websocket.close", "code": 1008})
            return await self.app(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = refusal or await self._signing(Request(scope, receive)) or self.app
        return await answer(scope, receive, send_guarded)

    def _refusal(self, connection: HTTPConnection) -> Response | None:
        headers, path = connection.headers, connection.scope["path"]
        method = connection.scope.get("method", "WEBSOCKET")

        def refused(words: Text, status: int) -> Response:
            return PlainTextResponse(words(language_of(connection)), status)

        if not self.access.answers_to(headers.get("host", "")):
            return refused(msg("This console does not answer to that name. See --allow-name."), 403)
        if _from_another_site(headers, method):
            return refused(msg("Another site may not use this console."), 403)
        role = self.access.role(session_of(connection))
        if role is None and path != "/sign-in" and not path.startswith(PUBLIC):
            return RedirectResponse("/sign-in", 303) if method == "GET" else refused(msg("Sign in first."), 401)
        if method in ("GET", "HEAD", "WEBSOCKET"):
            return None
        if role is not Role.CONTROL and not path.startswith(("/sign-in", "/sign-out", _SOCKET)):
            return refused(msg("Your password only lets you watch."), 403)
        # The server reads no more than a body's stated length, so a stated length is all that needs checking.
        length = headers.get("content-length", "")
        if not length.isdecimal() or "transfer-encoding" in headers:
            return refused(msg("State the length of the body."), 411)
        limit = self.upload_limit if path.startswith(_UPLOADS) else MESSAGE_LIMIT
        if int(length) > limit:
            return refused(msg("The limit is {size:g} MiB.", size=limit / 2**20), 413)
        return None

    async def _signing(self, request: Request) -> Response | None:
        """The answer to signing in or out; None for any other request."""
        path, home = request.scope["path"], RedirectResponse("/", 303)
        if path == "/sign-out" and request.method == "POST":
            self.access.sign_out(session_of(request))
            home.delete_cookie(_session_cookie(request))
            return home
        if path != "/sign-in":
            return None
        if not self.access.needs_password:
            return home
        if request.method != "POST":
            return _sign_in_page(request, None, 200)
        password = parse_qs((await request.body()).decode(errors="replace")).get("password", [""])[0]
        try:
            session = self.access.sign_in(password, request.client.host if request.client else "")
        except LockedOut:
            return _sign_in_page(request, _LOCKED, 429)
        if session is None:
            return _sign_in_page(request, _WRONG, 401)
        secure = request.scope["scheme"] == "https"
        home.set_cookie(_session_cookie(request), session, httponly=True, samesite="strict", secure=secure)
        return home


def _sign_in_page(request: Request, refusal: Text | None, status: int) -> Response:
    language = language_of(request)
    words = {key: text(language) for key, text in _WORDS.items()}
    return HTMLResponse(
        _SIGN_IN.format(language=language, refusal=refusal(language) if refusal else "", **words), status
    )
