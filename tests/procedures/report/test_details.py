import shutil
from datetime import date
from pathlib import Path

import pytest
from PIL import Image

from cable.errors import InputError
from procedures.report import ReportDetails, read_details, save_details

FROZEN = Path(__file__).parent / "fixtures" / "details-1.toml"


def written(folder, text, encoding="utf-8"):
    path = folder / "details.toml"
    path.write_text(text, encoding=encoding)
    return path


def test_the_first_format_still_opens():
    details = read_details(FROZEN)
    assert (details.lab_name, details.test_date) == ("示例实验室", date(2026, 3, 2))
    assert (details.instruments[0].due, details.signatories[0].name) == (date(2026, 3, 1), "A name")


def test_the_example_opens(examples):
    assert read_details(examples / "report" / "details.toml").report_number == "HR-0001"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_another_encoding_reads_the_same(tmp_path, encoding):
    assert read_details(written(tmp_path, FROZEN.read_text(encoding="utf-8"), encoding)) == read_details(FROZEN)


def test_what_people_type_is_understood(tmp_path):
    text = 'report_number = 17\ndeviations = "Only one."\ntest_date = "2026/3/2"\nissue_date = ""\nlogo = ""'
    expected = ReportDetails(report_number="17", deviations=["Only one."], test_date=date(2026, 3, 2))
    assert read_details(written(tmp_path, text)) == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('custmer = "x"', "Did you mean 'customer'"),
        ("format_version = 2", "newer heatrun"),
        ("test_date = 20260302", "test_date: 20260302 is not a date"),
        ('test_date = "3/2/2026"', "Write it as 2026-01-31"),
        ("[[instruments]]\ndue = 2026-01-01", r"instruments\[1\].name: this key is missing"),
        (f'customer = "{"x" * 301}"', "customer: .* at most 300"),
        ('logo = "absent.png"', "logo: .*absent.png cannot be read"),
        ('logo = "."', "logo: .* is a folder"),
        ('logo = "details.toml"', "logo: .* is not a picture"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, text, said):
    with pytest.raises(InputError, match=f"details.toml, .*{said}"):
        read_details(written(tmp_path, text))


def test_a_logo_cut_short_is_refused(tmp_path):
    logo = tmp_path / "logo.png"
    Image.effect_noise((200, 200), 50).save(logo)
    logo.write_bytes(logo.read_bytes()[:5000])
    with pytest.raises(InputError, match="is not a picture"):
        read_details(written(tmp_path, 'logo = "logo.png"'))


def test_a_huge_logo_is_refused(tmp_path):
    Image.new("1", (8000, 7000)).save(tmp_path / "logo.png")
    with pytest.raises(InputError, match="more than 50,000,000 pixels"):
        read_details(written(tmp_path, 'logo = "logo.png"'))


def test_saved_details_outlive_their_source(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    Image.new("CMYK", (3000, 500)).save(source / "标志.jpg")
    details = read_details(written(source, 'logo = "标志.jpg"\n' + FROZEN.read_text(encoding="utf-8")))
    save_details(details, tmp_path / "run")
    shutil.rmtree(source)
    saved = read_details((tmp_path / "run").rename(tmp_path / "moved"))
    assert saved.model_copy(update={"logo": None}) == read_details(FROZEN)
    with Image.open(saved.logo) as logo:
        assert logo.size == (900, 150)


def test_saved_details_are_replaced_only_when_asked(tmp_path):
    path = save_details(ReportDetails(customer="First"), tmp_path)
    with pytest.raises(InputError, match="exists already"):
        save_details(ReportDetails(customer="Second"), tmp_path)
    assert read_details(path).customer == "First"
    save_details(ReportDetails(customer="Second"), tmp_path, replace=True)
    assert path.read_text(encoding="utf-8") == 'format_version = 1\ncustomer = "Second"\n'
