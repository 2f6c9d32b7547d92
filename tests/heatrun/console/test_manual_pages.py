from playwright.sync_api import expect


def test_the_manual_is_searched_in_chinese_and_read_in_both_languages(console, visit):
    screen = visit(console, "/manual", "zh-CN")
    screen.sees("快速入门", "article h1")
    screen.page.get_by_label("搜索手册").fill("传感器故障")
    screen.link("分析试验 › 有故障的传感器").click()
    screen.ready("**/manual/analysis#faulty-sensors")
    expect(screen.page.locator("#faulty-sensors")).to_be_in_viewport()
    screen.is_sound()
    screen.press("English")
    screen.sees("Faulty sensors", "#faulty-sensors")

    get = screen.context.request.get
    assert "[source]" in get("/manual/files/examples/rigs/manual.toml").text()
    assert get("/manual/files/images/console.png").body().startswith(b"\x89PNG")
    assert [get(address).status for address in ("/manual/none", "/manual/files/..%2Fpyproject.toml")] == [404, 404]
