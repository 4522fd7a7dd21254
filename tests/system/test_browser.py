import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from smeltledger.methods.clock import starts
from tests.support import furnace, plant
from tests.system.server import PASSWORD, load_lead


def click(page, name):
    page.get_by_role("link", name=name).or_(page.get_by_role("button", name=name)).first.click()


def fill(page, fields):
    for name, value in fields.items():
        field = page.locator(f"#id_{name}")
        if field.evaluate("element => element.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)


def submit(page, **fields):
    fill(page, fields)
    with page.expect_navigation():
        page.locator("main .button.primary").click()


def paste(page, cell, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    cell.click()
    page.keyboard.press("Control+V")


def type_in(cell, text):
    cell.click()
    cell.press("Control+A")
    cell.press_sequentially(text)
    cell.press("Enter")


def expect_total(page, text):
    expect(page.locator(".live:not(.is-stale) #total .figure")).to_have_text(text)


def test_from_an_empty_install_to_a_downloaded_pdf(server, installed, page, tmp_path):
    page.goto(server.copy(installed).start().printed(r"(http\S+/join/\S+)"))
    submit(page, full_name="First User", username="first", password1=PASSWORD, password2=PASSWORD)
    click(page, "Add a facility")
    submit(page, name="Test Smelter", source_category="Secondary lead smelter")
    click(page, "Start a year")
    submit(page, year="2025")
    click(page, "Add a unit")
    furnace = {"code": "BF-1", "kind": "Blast furnace", "co2_method": "Carbon mass balance"}
    submit(page, **furnace, max_heat_input_mmbtu_hr="12", capacity_short_tons="24,000")
    click(page, "Add a material to BF-1")
    submit(
        page, code="Coke", category="Carbonaceous material", carbon_method="Supplier information"
    )
    click(page, "Add a fuel to BF-1")
    submit(page, fuel="Natural Gas", measure="therms")
    click(page, "Add a product to BF-1")
    submit(page, product="Hard lead", measure="short tons")

    click(page, "Enter the months")
    rows = [["100"] * 10 + ["0", "0"], ["100,000"] * 10 + ["0", "0"], ["900"] * 12, ["600"] * 12]
    january = page.get_by_label("Coke in BF-1, January")
    paste(page, january, "".join("\t".join(row) + "\r\n" for row in rows))
    expect_total(page, "5,311.5*")  # The gas alone: 5,306.0 + 2.8 + 2.65

    click(page, "Overview")
    click(page, "Coke has no supplier result")
    certificate = {"name": "certificate.txt", "mimeType": "text/plain", "buffer": b"85% carbon"}
    page.get_by_label("Attach the certificate").set_input_files(certificate)
    fill(page, {"date": "2025-01-15", "carbon_percent": "850"})
    click(page, "Save")
    expect(page.get_by_text("Carbon content cannot be over 100%.")).to_be_visible()
    submit(page, carbon_percent="85")
    expect(page.get_by_role("link", name="certificate.txt")).to_be_visible()

    click(page, "Overview")
    click(page, "The report needs the facility's annual lead production capacity")
    submit(page, capacity_short_tons="24000")
    click(page, "Overview")
    expect_total(page, "8,138.4")  # With 2,826.9 from 1,000 tons at 85%
    click(page, "Reports")
    click(page, "Create the annual report")
    with page.expect_download(timeout=90_000) as download:
        page.get_by_role("link", name="Download PDF").click(timeout=90_000)
    assert download.value.suggested_filename == "test-smelter-2025-report-v1.pdf"
    download.value.save_as(tmp_path / "report.pdf")
    text = " ".join(each.extract_text() for each in PdfReader(tmp_path / "report.pdf").pages)
    assert all(figure in text for figure in ("8,138.4", "2,826.9", "10,800", "First User"))
    assert "Traceback" not in server.log.read_text()


class Grid:
    def __init__(self, demo, page):
        self.page, self.api = page, demo.api()
        self.path = load_lead(self.api)
        demo.sign_in(page)
        page.goto(f"{demo.url}{self.path}entry/")
        expect_total(page, "57,904.7")

    def coke(self, month):
        return self.page.get_by_label(f"coke in BF-1, {month},")

    def stored(self, month):
        rows = self.api.get(self.path + "masses/").json()["results"]
        found = [r for r in rows if (r["material"], r["month"]) == ("coke", month)]
        return found[0]["quantity"] if found else None

    def overwrite(self, quantity):
        row = {"unit_id": "BF-1", "material": "coke", "month": 8, "unit": "short_ton"}
        self.api.post(self.path + "masses/", json=[row | {"quantity": quantity}]).raise_for_status()


@pytest.fixture
def grid(demo, page):
    grid = Grid(demo, page)
    yield grid
    grid.api.close()


def test_the_keyboard_moves_and_the_total_follows_with_no_reload(grid, page):
    page.evaluate("window.unreloaded = true")
    grid.coke("July").click()
    page.keyboard.press("ArrowRight")
    page.keyboard.type("100")
    page.keyboard.press("Enter")
    expect(page.get_by_label("battery-scrap in BF-1, August")).to_be_focused()
    expect_total(page, "58,185.1")  # 11,864.1 in place of 11,583.7
    expect(page.locator("tr", has=grid.coke("July")).locator(".sum span")).to_have_text("3,494.4")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Delete")
    page.keyboard.press("Tab")
    expect_total(page, "57,904.7*")
    expect(grid.coke("August")).to_have_attribute("placeholder", "missing")
    assert page.evaluate("window.unreloaded")


def test_a_bad_cell_keeps_its_text_until_it_is_put_right_or_given_up(grid, page):
    for text, message in [("13,75", "with a point"), ("-4", "cannot be negative")]:
        type_in(grid.coke("August"), text)
        expect(page.locator("tr.problem")).to_contain_text(message)
        expect(grid.coke("August")).to_have_value(text)
    assert grid.stored(8) == "0"
    grid.coke("August").press("Escape")
    expect(grid.coke("August")).to_have_value("0")
    expect(page.locator("tr.problem")).to_have_count(0)


def test_a_paste_with_one_bad_cell_waits_whole_for_it(grid, page):
    paste(page, grid.coke("January"), "1\tn/a\t3")
    expect(page.locator("tr.problem")).to_contain_text("February")
    grid.coke("March").click()
    grid.coke("April").click()
    expect(page.locator("td.saving")).to_have_count(3)
    assert (grid.stored(1), grid.stored(3)) == ("266.1", "303.7")
    type_in(grid.coke("February"), "2")
    expect(page.locator("tr.problem")).to_have_count(0)
    assert [grid.stored(month) for month in (1, 2, 3)] == ["1", "2", "3"]
    paste(page, grid.coke("December"), "5\t6")
    expect(page.locator("tr.problem")).to_contain_text("Nothing was pasted")


def test_someone_elses_change_is_shown_and_replaced_only_on_purpose(grid, page):
    grid.coke("August").fill("100")
    grid.overwrite("50")
    grid.coke("August").press("Enter")
    expect(page.locator("tr.problem")).to_contain_text("now 50 short tons. Yours is 100 short tons")
    assert grid.stored(8) == "50"
    grid.coke("August").press("Enter")
    expect_total(page, "58,185.1")
    grid.coke("August").fill("70")
    grid.overwrite("60")
    grid.coke("August").press("Enter")
    expect(page.locator("tr.problem")).to_contain_text("now 60 short tons")
    grid.coke("August").press("Escape")
    expect(grid.coke("August")).to_have_value("60")


def test_a_save_that_gets_no_answer_is_kept_and_can_be_sent_again(grid, page):
    page.route("**/entry/save/", lambda route: route.abort())
    type_in(grid.coke("August"), "100")
    expect(page.locator("tr.problem")).to_contain_text("Not saved")
    page.unroute("**/entry/save/")
    grid.coke("August").press("Enter")
    expect_total(page, "58,185.1")


def test_a_month_is_marked_as_estimated_in_its_dialog(grid, page):
    grid.coke("May").press("Alt+Enter")
    fill(page, {"quantity": "-1", "substitute_method": "From purchase records"})
    click(page, "Save")
    expect(page.locator("dialog")).to_contain_text("cannot be negative")
    fill(page, {"quantity": "260", "reason": "Scale fault"})
    click(page, "Save")
    expect(page.locator("dialog")).to_be_hidden()
    expect(grid.coke("May")).to_have_value("260")
    expect(page.locator("td", has=grid.coke("May"))).to_have_attribute("data-state", "estimated")
    click(page, "Estimate or history")
    expect(page.locator("dialog .history")).to_contain_text("263.7 short tons → 260 short tons")
    expect(page.locator("dialog .history")).to_contain_text("Reason: Scale fault")


def test_other_peoples_changes_appear_and_a_save_of_nothing_new_settles(grid, page):
    grid.overwrite("100")
    expect(grid.coke("August")).to_have_value("100")
    type_in(grid.coke("August"), "100.0")
    expect(grid.coke("August")).to_have_value("100")
    expect_total(page, "58,185.1")


def test_a_second_paste_takes_the_rest_of_a_refused_one_with_it(grid, page):
    paste(page, grid.coke("January"), "7\tx\t9")
    expect(page.locator("tr.problem")).to_contain_text("February")
    paste(page, grid.coke("February"), "8\t9")
    expect(page.locator("td.saving")).to_have_count(0)
    assert [grid.stored(month) for month in (1, 2, 3)] == ["7", "8", "9"]


def test_giving_up_typing_shows_what_someone_saved_meanwhile(grid, page):
    grid.coke("August").fill("1")
    grid.overwrite("100")
    expect_total(page, "58,185.1")
    grid.coke("August").press("Escape")
    expect(grid.coke("August")).to_have_value("100")


def test_a_year_copied_as_a_column_is_pasted_across(grid, page):
    page.once("dialog", lambda dialog: dialog.accept())
    paste(page, grid.coke("January"), "\n".join(map(str, range(1, 13))))
    expect(page.locator("tr", has=grid.coke("July")).locator(".sum span")).to_have_text("78")


def test_hours_are_loaded_and_a_gap_is_filled_from_the_hours_on_either_side(demo, page):
    unit = furnace(co2_method="cems")
    with demo.api() as api:
        made = api.post("/year-files/", json=plant(unit)).json()
    demo.sign_in(page)
    page.goto("{}/facilities/{facility}/years/{year}/cems/".format(demo.url, **made))
    click(page, "Settings")
    expect(page.locator("#id_moisture_source")).to_be_hidden()
    submit(page, co2_basis="Wet")
    click(page, "Hourly data")
    readings = ["1,4,2000000", "1,,2000000", "1,6,2000000", *["0,,"] * 8757]
    lines = [f"{start},{reading}" for start, reading in zip(starts(2025), readings, strict=True)]
    text = "\n".join(["start,operating_time,co2_percent,flow_scfh", *lines])
    page.set_input_files(
        "#id_file", {"name": "h.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    click(page, "Upload and preview")
    expect(page.locator("#effect")).to_contain_text("0.0* → 10.4*")  # 5.18e-7 × 2,000,000 × 10
    click(page, "Apply 8,760 changes")
    expect(page.locator("#stage")).to_have_text("Applied")
    click(page, "CEMS")
    click(page, "Hourly data")
    expect(page.get_by_role("img", name="Hours of each day")).to_be_visible()
    click(page, "Fill from 2025-01-01T01:00")
    click(page, "Start from these")
    expect(page.locator("#id_co2_percent")).to_have_value("5")
    submit(page, substitute_method="Analyzer fault")
    expect(page.get_by_text("No hour that is due lacks its data.")).to_be_visible()
    click(page, "Overview")
    expect_total(page, "15.5")  # 5.18e-7 × 2,000,000 × (4 + 5 + 6)


def test_the_api_reference_lists_the_routes(demo, page):
    page.goto(f"{demo.url}/api/v1/docs/")
    expect(page.get_by_text("Your facilities")).to_be_visible()
