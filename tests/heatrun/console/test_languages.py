import pytest
from starlette.requests import HTTPConnection

from heatrun.console.gate import language_of


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({"accept-language": "zh-CN,zh;q=0.9,en;q=0.8"}, "zh"),
        ({"accept-language": "de-DE, zh-Hans;q=0.8, en;q=0.5"}, "zh"),
        ({"accept-language": "en-GB,zh;q=0.5"}, "en"),
        ({"accept-language": "zh-CN", "cookie": "heatrun-language=en"}, "en"),
        ({"cookie": "heatrun-language=../x'"}, "en"),
        ({}, "en"),
    ],
)
def test_the_visitors_choice_or_the_browsers_first_known_language(headers, expected):
    scope = {"type": "http", "headers": [(name.encode(), value.encode()) for name, value in headers.items()]}
    assert language_of(HTTPConnection(scope)) == expected


def test_a_form_is_refused_in_chinese_and_names_its_fields(console, visit):
    screen = visit(console, "/setup", "zh-CN")
    screen.fill(**{"conductor.diameter_mm": "30,5"})
    screen.sees("导体 › 直径：'30,5' 不是有效的数值", ".notice")
    screen.fill(**{"conductor.diameter_mm": 5})
    screen.sees("请核对“截面”和“直径”。", ".notice")
    screen.page.wait_for_selector("[aria-label^='展开']")
    assert screen.page.goto("/absent").status == 404
    screen.sees("没有这个页面")
