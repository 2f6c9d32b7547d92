"""Notifications, against HTTP and SMTP servers on loopback."""

import base64
import email.policy
import hashlib
import hmac
import json
import socketserver
import sys
import threading
from urllib.parse import parse_qs, unquote_plus, urlsplit

import pytest

from cable.errors import InputError
from procedures.files import read_settings
from procedures.run import Action, TestSettings, send_action
from procedures.run.notify import destinations
from procedures.run.notify.notifier import Notifier
from rig.control.notices import Alarm, Trip, notice
from rig.rig_file import RigFile

ALARM = notice(Alarm.ROOM_DRIFT, value=2.5)
OPEN_SENSOR = ("sensor-open:surface_1@20", "emergency-stop@200")


def notifier(tmp_path, language="en", **settings):
    return Notifier(TestSettings(**settings), "<b>1×630</b>", tmp_path, language)


def test_a_trip_calls_the_command_and_the_webhook_once_and_an_alarm_does_not(play, tmp_path, web):
    script = "import os, sys; open(sys.argv[1], 'a').write(os.environ['HEATRUN_CODE'] + ' ' + sys.stdin.read())"
    command = (sys.executable, "-c", script, str(tmp_path / "called"))
    assert play(faults=OPEN_SENSOR, notify_command=command, notify_url=f"{web.address}/hook").alarms == ["no-reading"]
    code, message = (tmp_path / "called").read_text(encoding="utf-8").split(" ", 1)
    (received,) = web.bodies
    assert json.loads(message) == received
    assert (code, received["outcome"], received["current"]) == ("emergency-stop", "tripped", "off")


def test_a_failed_notification_is_recorded_without_its_secrets(play, web):
    command = (sys.executable, "-c", "raise SystemExit(7)", "secret")
    trial = play(faults=("emergency-stop@60",), notify_command=command, notify_url=f"{web.address}/refuse/secret")
    assert len(web.bodies) == 1  # a refusal is not tried again
    assert [alarm.text.en.partition(": ")[2] for alarm in trial.status.alarms[1:]] == [
        "notify_command, exit code 7",
        "notify_url, Forbidden",
    ]


def test_an_alarm_is_sent_while_the_test_runs_and_a_server_that_hangs_holds_nothing_up(play, web, until):
    web.answering.clear()
    seen = []

    def release():
        seen.extend(each["code"] for each in web.bodies)
        web.answering.set()

    at = {100: lambda: until(lambda: web.bodies), 190: release}
    trial = play(at, OPEN_SENSOR, notify_url=f"{web.address}/hook", notify_alarms=True)
    assert seen == ["no-reading"]  # the loop went from 100 s to 190 s with that request unanswered
    assert trial.ending.reason.code == "emergency-stop"
    assert [(each["event"], each["outcome"]) for each in web.bodies] == [
        ("alarm", "running"),
        ("trip", "running"),
        ("end", "tripped"),
    ]


def test_an_alarm_is_tried_until_it_arrives_and_the_trouble_is_recorded_once(tmp_path, web, until):
    web.statuses += [503] * 7
    sender = notifier(tmp_path, notify_url=web.address, notify_alarms=True)
    sender.alarm(ALARM)
    sender.alarm(ALARM)  # one that comes and goes is sent once
    until(lambda: len(web.bodies) == 8)
    sender.finish("finished", notice("finished"), True)
    assert [each["event"] for each in web.bodies] == ["alarm"] * 8 + ["end"]
    assert [each.text.en for each in sender.failures()] == ["The notification failed: notify_url, Service Unavailable"]


def test_the_end_is_given_up_after_four_tries(tmp_path, web):
    web.statuses += [500] * 50
    sender = notifier(tmp_path, notify_url=web.address)
    sender.finish("finished", notice("finished"), True)
    assert (len(web.bodies), len(sender.failures())) == (4, 1)


def test_a_command_is_tried_again_only_if_it_asks_for_that(tmp_path, web):
    script = "import os, sys; f = open(sys.argv[1], 'a'); f.write('x'); f.close(); "
    script += "sys.exit(75 * (os.path.getsize(sys.argv[1]) < 2))"
    sender = notifier(tmp_path, notify_command=(sys.executable, "-S", "-c", script, str(tmp_path / "calls")))
    sender.finish("finished", notice("finished"), True)
    assert ((tmp_path / "calls").read_text(encoding="utf-8"), sender.failures()) == ("xx", [])


def test_pings_come_only_while_the_loop_scans(tmp_path, web, until):
    sender = notifier(tmp_path, ping_url=f"{web.address}/alive", ping_every_s=0.01)
    with sender.pinging():
        for count in (1, 2):
            sender.scanned()
            until(lambda count=count: len(web.paths) == count)
        threading.Event().wait(0.1)  # ten intervals of a loop that hangs
        assert web.paths == ["/alive"] * 2


def test_a_test_pings_and_a_ping_that_keeps_failing_is_an_alarm(play, tmp_path, web, until):
    def wait_for(count):
        return lambda: until(lambda: len(web.paths) >= count)

    at = {20 * count: wait_for(count) for count in range(1, 7)} | {200: lambda: send_action(tmp_path, Action("abort"))}
    trial = play(at, ping_url=f"{web.address}/refuse", ping_every_s=0.01)
    assert [alarm.text.en for alarm in trial.status.alarms] == ["The notification failed: ping_url, Forbidden"]


@pytest.fixture
def pointed(web, monkeypatch):
    """Points a service's built-in public address at our server, and proves that before anything can be sent."""
    made = destinations.service

    def on_loopback(address, name):
        (plugin,) = service = made(address, name)
        for key in ("notify_url", "api_url"):  # WeCom works the second out when it is made
            if url := getattr(plugin, key, None):
                setattr(plugin, key, web.address + "/" + url.split("/", 3)[3])
        targets = [getattr(plugin, key) for key in ("notify_url", "api_url") if hasattr(plugin, key)]
        assert targets and all(target.startswith(f"{web.address}/") for target in targets)
        plugin.request_rate_per_sec = 0
        return service

    monkeypatch.setattr(destinations, "service", on_loopback)
    return web


@pytest.mark.parametrize(
    ("address", "path", "words_of"),
    [
        ("wecombot://Key-123", "/cgi-bin/webhook/send?key=Key-123", lambda body: body["text"]["content"]),
        ("dingtalk://SECabc@Token123", "/robot/send?access_token=Token123", lambda body: body["text"]["content"]),
        ("feishu://Token-123", "/open-apis/bot/v2/hook/Token-123", lambda body: body["content"]["text"]),
    ],
)
def test_a_chat_service_gets_an_alarm_in_the_language_of_the_run(tmp_path, pointed, address, path, words_of):
    pointed.statuses.append(502)
    sender = notifier(tmp_path, "zh", notify_services=[address])
    sender.alarm(ALARM)
    sender.close()
    assert sender.failures() == []
    assert [each[: len(path)] for each in pointed.paths] == [path] * 2
    words = words_of(pointed.bodies[1])
    assert "环境温度较开始时变化了 +2.5 K" in words and "<b>1×630</b>" in words
    if "dingtalk" in address:  # the signature that DingTalk's manual prescribes
        query = parse_qs(urlsplit(pointed.paths[1]).query)
        signed = hmac.digest(b"SECabc", f"{query['timestamp'][0]}\nSECabc".encode(), hashlib.sha256)
        assert base64.b64encode(signed).decode() in (query["sign"][0], unquote_plus(query["sign"][0]))


class Smtp(socketserver.StreamRequestHandler):
    """As much of RFC 5321 as one letter needs. The first caller is told to try later."""

    def handle(self):
        self.server.calls += 1
        self.wfile.write(b"421 busy\r\n" if self.server.calls == 1 else b"220 lab.test\r\n")
        for line in self.rfile if self.server.calls > 1 else ():
            self.server.commands.append(line.decode().strip())
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self.server.letters.append(b"".join(iter(self.rfile.readline, b".\r\n")))
            replies = {b"EHLO": b"250-lab.test\r\n250 AUTH PLAIN", b"AUTH": b"235 yes", b"QUIT": b"221 bye"}
            self.wfile.write(replies.get(line[:4].upper(), b"250 yes") + b"\r\n")


def test_a_trip_goes_by_mail(tmp_path, web):
    with socketserver.TCPServer(("127.0.0.1", 0), Smtp) as server:
        server.calls, server.commands, server.letters = 0, [], []
        port = server.server_address[1]
        address = f"mailto://rig:pw-4711@lab.test:{port}?smtp=127.0.0.1&from=rig@lab.test&to=night@lab.test"
        (plugin,) = destinations.service(address, "")
        assert (plugin.smtp_host, plugin.port) == ("127.0.0.1", port)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        sender = notifier(tmp_path, notify_services=[address])
        sender.finish("tripped", notice(Trip.EMERGENCY_STOP), False)
        server.shutdown()
    assert sender.failures() == []
    assert "rcpt to:<night@lab.test>" in map(str.lower, server.commands)
    assert "AUTH PLAIN " + base64.b64encode(b"\0rig\0pw-4711").decode() in server.commands
    (letter,) = (email.message_from_bytes(each, policy=email.policy.default) for each in server.letters)
    assert letter["Subject"] == "heatrun: <b>1×630</b>"
    words = letter.get_body(("plain",)).get_content()
    assert "The emergency stop is pressed" in words and "MAY STILL BE ON" in words


def test_an_address_that_is_no_service_is_refused_before_any_current_and_is_not_repeated(play, tmp_path, web):
    with pytest.raises(InputError, match=r"notify_services\[1\]") as refusal:
        play(notify_services=["wechat-bot:TOKEN-4711"])
    assert "4711" not in str(refusal.value) and not list(tmp_path.iterdir())


def test_the_trial_command_says_which_address_failed(tmp_path, web, heatrun, examples):
    rig = read_settings(examples / "rigs" / "manual.toml", RigFile)
    test = TestSettings(notify_url=f"{web.address}/hook", ping_url=f"{web.address}/refuse/TOKEN")
    (path := tmp_path / "rig.toml").write_text(rig.model_copy(update={"test": test}).to_toml(), encoding="utf-8")
    tried = heatrun("notify", "--rig", path, "--json")
    assert (tried.code, json.loads(tried.out)) == (3, {"failures": {"notify_url": None, "ping_url": "Forbidden"}})
    assert [body["event"] for body in web.bodies] == ["trial"]
