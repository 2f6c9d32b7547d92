"""Choosing, copying and watching a programme in a real browser."""

from urllib.parse import unquote

from procedures.run import Action, send_action, status


def test_a_programme_is_chosen_copied_started_and_shown(own_console, visit):
    console = own_console()
    screen = visit(console, "/setup")
    choice = screen.page.locator(".q-select", has_text="standard: ")
    screen.choose(choice, "iec-60840: Heating cycles for 30 to 150 kV")
    screen.sees("for 20 cycles in all")
    screen.press("Copy it, to change it")
    screen.sees("in a text editor")
    assert (console.runs / "laboratory" / "programmes" / "iec-60840-2.toml").is_file()
    screen.fill(speed=300)
    for line in screen.page.locator(".checklist .q-checkbox").all():
        line.click()
    screen.press("Start the test")
    screen.ready("**/runs/*")
    folder = console.runs / unquote(screen.page.url.rpartition("/")[2])
    try:
        screen.sees("iec-60840, cycle 1 (0 of 20 done)")
        screen.sees("Reference loop, test loop")
        assert status(folder).target_c == 97.5
    finally:
        send_action(folder, Action("abort"), wait_s=60.0)
