import pytest
from playwright.sync_api import expect

from cable.errors import InputError
from heatrun.console.rig_files import new_path, save_rig
from heatrun.console.runs_folder import RunsFolder
from procedures.run import DEMO_SAMPLE
from rig.virtual.bench import VirtualRig


def retype(screen, text):
    screen.page.locator(".rig-text .cm-content").click()
    screen.page.keyboard.press("ControlOrMeta+a")
    screen.page.keyboard.insert_text(text)


def test_a_rig_file_is_written_checked_saved_and_offered(own_console, visit, tmp_path):
    screen = visit(own_console(), "/rigs", "zh-CN")
    screen.sees("文件没有错误，共列出 19 个传感器")
    screen.sees("127.0.0.1 表示本机", ".rig-text")
    screen.is_sound()

    retype(screen, 'nmae = "<b>一号</b>"\n')
    expect(screen.page.locator(".rig-verdict .notice.bad")).to_have_count(3)  # the key, and no source or logger
    screen.press("保存装置文件")
    screen.sees("共有 3 处错误")
    assert not (tmp_path / "runs" / "rigs" / "rig.toml").exists()

    with VirtualRig(DEMO_SAMPLE.cable, speed=50, calibrated=True) as rig:
        retype(screen, text := f"# 𠮷 一号台\n{rig.rig_file.to_toml()}")
        screen.sees("文件没有错误")
        screen.press("检查接线")
        screen.sees("接线检查通过")
    screen.fill(rig_name="一号台")
    screen.press("保存装置文件")
    screen.sees("已保存为")
    assert (tmp_path / "runs" / "rigs" / "一号台.toml").read_text(encoding="utf-8") == text

    screen.page.locator(".rig-text .cm-content").press("#")
    expect(screen.page.get_by_text("接线检查通过")).to_have_count(0)  # it was of another text
    screen.choose(screen.field("rig_origin").locator(".q-select"), "示例：manual.toml")
    screen.press("放弃修改")
    screen.sees("HEATRUN CANNOT SWITCH", ".rig-text")
    screen.open("/setup")
    screen.sees("一号台.toml")


def test_saving_loses_no_version(tmp_path, examples):
    runs, first = RunsFolder(tmp_path), (examples / "rigs" / "manual.toml").read_text(encoding="utf-8")
    path = new_path(runs, " bay-1.toml ")
    save_rig(runs, path, first, None)
    with pytest.raises(InputError, match="exists already"):
        save_rig(runs, path, f"{first}# new\n", None)
    save_rig(runs, path, f"{first}# mine\n", first)
    with pytest.raises(InputError, match="changed by someone else"):
        save_rig(runs, path, f"{first}# theirs\n", first)
    assert path.read_text(encoding="utf-8") == f"{first}# mine\n"
    assert [each.read_text(encoding="utf-8") for each in (tmp_path / "rigs" / "earlier").iterdir()] == [first]
    assert runs.rig_files() == [tmp_path / "rigs" / "bay-1.toml"]


@pytest.mark.parametrize("name", ["", "../out", "a/b", r"a\b", "C:x", ".hidden", "nul", "x" * 300])
def test_a_name_cannot_lead_out_of_the_rigs_folder(tmp_path, name):
    with pytest.raises(InputError, match="cannot be the name of a file"):
        new_path(RunsFolder(tmp_path), name)
