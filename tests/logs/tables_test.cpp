#include <array>
#include <random>

#include <doctest/doctest.h>
#include <fmt/core.h>
#include <unistd.h>

#include "runtime/tables/times.h"
#include "tests/support/process.h"

namespace ftm::test {
namespace {

using namespace runtime::tables;
using Cells = std::vector<std::vector<std::string>>;

/// With the header first, and a flaw in the place of its row.
Cells cells_in(Table table) {
  Cells rows{table.header()};
  while (table.next()) {
    rows.emplace_back();
    if (!table.flaw().empty())
      rows.back() = {fmt::format("{}: {}", table.place().line, table.flaw())};
    for (std::size_t i = 0; table.flaw().empty() && i < table.header().size(); ++i) {
      rows.back().emplace_back(table.cell(i));
    }
  }
  return rows;
}

Cells cells_in(const std::string& bytes, const Wanted& wanted = {}) {
  const Scratch folder;
  folder.write("t.csv", bytes);
  return cells_in(open_table(folder.path() / "t.csv", wanted));
}

template <class Read>
std::string refusal_of(Read read) {
  try {
    read();
  } catch (const TableError& error) {
    return error.what();
  }
  return "";
}

/// The cells are the column `t` of a table with semicolons.
std::string times_in(const std::vector<std::string>& cells, const TimeOptions& options = {}) {
  const Scratch folder;
  std::string text = "t;x\n";
  for (const std::string& cell : cells) text += cell + ";a\n";
  folder.write("t.csv", text);
  Table table = open_table(folder.path() / "t.csv", {{"t"}});
  TimeColumn column(table, {0}, options);
  std::string found;
  const std::string refusal = refusal_of([&] {
    while (table.next()) {
      const std::optional<Moment> moment = column.read();
      found += (found.empty() ? "" : ", ") + (moment ? time_text(moment->time) : "none");
      if (moment && moment->rounding != 0) found += fmt::format(" by {}", moment->rounding);
    }
  });
  return refusal.empty() ? found : refusal;
}

TEST_CASE("random tables come back as they were written, in any dialect") {
  std::mt19937 chance(7);
  const auto pick = [&](const auto& items) { return items[chance() % items.size()]; };
  const std::vector<std::string> pieces{"a",   "711-062", "è", "列", "😀", "x y",
                                        "4.5", "\"",      ",", ";",  "\n"};
  for (int round = 0; round < 40; ++round) {
    const char separator = pick(std::string(",;\t|"));
    const std::string line_end = pick(std::vector<std::string>{"\n", "\r\n", "\r"});
    const bool quotes_all = round % 3 == 0;
    // The long ones cross the reader's blocks.
    Cells table(round < 6 ? 6000 : 30, {"unit", "time", "code", "note"});
    for (std::size_t i = 1; i < table.size(); ++i) table[i][1 + i % 3].clear();
    std::string text = round % 2 == 0 ? fmt::format("Export, of; today{0}{0}", line_end) : "";
    for (auto& row : table) {
      for (std::string& cell : row) {
        for (auto more = chance() % 7; &row != table.data() && more > 0; --more) {
          cell += "z" + pieces[chance() % (chance() % 8 == 0 ? pieces.size() : 7)] + "z";
        }
        std::string written;
        for (const char byte : cell) written.append(byte == '"' ? 2 : 1, byte);
        const bool quotes = quotes_all || cell.find_first_of("\",;\n") != std::string::npos;
        text += (quotes ? '"' + written + '"' : cell) +
                (&cell == &row.back() ? line_end : std::string{separator});
      }
      if (chance() % 20 == 0) text += std::string(3, separator) + line_end;
    }
    if (round % 4 == 1) text.resize(text.size() - line_end.size());
    const Scratch folder;
    folder.write("t.csv", text);
    constexpr std::array savers{"cat",
                                "iconv -f utf-8 -t utf-16",
                                "iconv -f utf-8 -t utf-16be",
                                "iconv -f utf-8 -t utf-32",
                                "gzip",
                                "cat <(printf '\\xef\\xbb\\xbf') -"};
    REQUIRE(shell(folder, fmt::format("{} < t.csv > saved", savers[round % 6])).status == 0);
    CHECK_MESSAGE((cells_in(open_table(folder.path() / "saved", {{"Time", "UNIT"}})) == table),
                  round);
  }
}

TEST_CASE("a header is found without being named") {
  const Cells clean{{"life", "failed"}, {"1,5", "1"}, {"2", "0"}};
  CHECK(cells_in("Pumps, 2021\n\nlife;failed\n1,5;1\n2;0\n") == clean);
  CHECK(cells_in("sep=;\nPumps;\n life ; failed \n1,5;1\n;\nlife;failed\n2;0\n\x1A") == clean);
  CHECK(cells_in("Pumps\nlife\n0,2\n4,2\n5\n") == Cells{{"life"}, {"0,2"}, {"4,2"}, {"5"}});
  CHECK(cells_in("1.5\n2\n") == Cells{{""}, {"1.5"}, {"2"}});
  CHECK(has(refusal_of([] { cells_in("1,5\n2,1\n"); }), "decimal commas"));
  CHECK(cells_in("Unit\xE0,b\n\x80,2\n", {{"UNITÀ"}}) == Cells{{"Unità", "b"}, {"€", "2"}});
  CHECK(has(refusal_of([] { cells_in("a,b\n1,2\n", {{"a", "c"}}); }), "no column `c`"));
  CHECK(has(refusal_of([] { cells_in(std::string(600, '\1')); }), "not a table"));
}

TEST_CASE("a broken line spoils only itself") {
  CHECK(cells_in("a,b\n1,\"open\n2,x\n3,\"y\"\n4,5,6\n7,5\" door\n", {{"a"}}) ==
        Cells{{"a", "b"},
              {"2: a quote is never closed"},
              {"2", "x"},
              {"3", "y"},
              {"5: more cells than the header has"},
              {"7", "5\" door"}});
  CHECK(cells_in("a,b\n" + std::string(3 << 20, 'x') + "\n1,2", {{"a"}}) ==
        Cells{{"a", "b"}, {"2: the line is longer than 1 MB"}, {"1", "2"}});
}

TEST_CASE("a pipe gives each row as soon as its line has come") {
  std::array<int, 2> ends{};
  REQUIRE(pipe(ends.data()) == 0);
  const auto send = [&](std::string_view text) {
    return write(ends[1], text.data(), text.size()) > 0;
  };
  REQUIRE(send("a;b\r\n1;\"x\r"));
  Table table = Table::follow(ends[0], "pipe", {{"a", "b"}});
  CHECK((table.next() && !table.flaw().empty()));
  REQUIRE(send("\n2;y\r\n"));
  CHECK((table.next() && table.cell(1) == "y" && table.place().line == 3));
  close(ends[1]);
  CHECK_FALSE(table.next());
  close(ends[0]);
}

TEST_CASE("numbers are read with either mark, and a doubtful one by its column") {
  for (const char* text :
       {"1234.5", "1234,5", "1.234,5", "1,234.5", "1 234,5", "1'234.5", "+1,2345E+3"}) {
    CHECK_MESSAGE(parse_number(text, DecimalMark::Unknown) == 1234.5, text);
  }
  for (const char* text : {"", "1,234", "1.2.3", "12 34", "nan", "inf", "1e999", "--1", "5 h"}) {
    CHECK_MESSAGE(!parse_number(text, DecimalMark::Unknown), text);
  }
  const auto first_number = [](const std::string& text) {
    const Scratch folder;
    folder.write("t.csv", text);
    Table table = open_table(folder.path() / "t.csv", {{"a"}});
    table.next();
    return NumberColumn(table, 0).read();
  };
  CHECK(first_number("a;b\n1.234;1\n2,5;1\n") == 1234);
  CHECK(first_number("a;b\n1.234;1\n2.5;1\n") == 1.234);
  CHECK(first_number("a,b\n1.234,1\n") == 1.234);
  CHECK(has(refusal_of([&] { first_number("a,b\n\"1,234\",1\n"); }), "may be 1234 or 1.234"));
}

TEST_CASE("one instant has many spellings") {
  for (const char* text : {"2021-03-14 17:05",
                           "2021-03-14T17:05:00Z",
                           "2021-03-14T18:05:00.000+01:00",
                           "2021/3/14 17:05:00",
                           "14/03/2021 17:05",
                           "3/14/2021 5:05 PM",
                           "3/14/21 5:05:00 p.m.",
                           "14.03.2021 17.05.00",
                           "14-MAR-21 05.05.00.000000 PM",
                           "Sun, 14 Mar 2021 12:05:00 -0500",
                           "March 14th, 2021 at 17:05",
                           "Sun Mar 14 18:05:00 CET 2021",
                           "14. März 2021, 17:05 Uhr",
                           "14 marzo 2021 17:05",
                           "dimanche 14 mars 2021 à 17h05",
                           "14/Mar/2021:17:05:00 +0000",
                           "17:05 14/03/2021",
                           "20210314T170500Z",
                           "20210314170500",
                           "202103141705",
                           "2021年3月14日 17:05",
                           "1615741500",
                           "1615741500000",
                           "1615741500000000",
                           "1615741500000000000",
                           "44269.711805555555",
                           "44269,711805555555"}) {
    // The second takes the quick way for days that have been seen.
    CHECK_MESSAGE(times_in({text, text}) == "2021-03-14 17:05:00, 2021-03-14 17:05:00",
                  std::string(text));
  }
  for (const char* text : {"2021-02-29", "2021-03-14 25:00", "2021-03-14 17:61", "soon", "March 14",
                           "2021-03-14 17:05 XYZ", "14/14/2021", "17:05", "7"}) {
    CHECK_MESSAGE(times_in({"2021-03-14", text}) == "2021-03-14 00:00:00, none", std::string(text));
  }
  CHECK(times_in({"2021-03-14 12:05:00 AM"}) == "2021-03-14 00:05:00");
  CHECK(times_in(
            {"2021-03-27 12:00", "2021-03-28 01:00", "2021-03-28 12:00", "2021-03-27 13:00:00.25"},
            {.zone = Zone::named("Europe/Rome").value()}) ==
        "2021-03-27 11:00:00, 2021-03-28 00:00:00, 2021-03-28 10:00:00, 2021-03-27 12:00:00.250");
  CHECK_FALSE(Zone::named("Europe/Atlantis"));
}

TEST_CASE("the rest of a column settles a date, or it is refused") {
  CHECK(times_in({"03/04/2021", "13/04/2021"}) == "2021-04-03 00:00:00, 2021-04-13 00:00:00");
  CHECK(times_in({"03/04/2021", "04/13/2021"}) == "2021-03-04 00:00:00, 2021-04-13 00:00:00");
  CHECK(times_in({"04/04/2021", "03.04.2021"}) == "2021-04-04 00:00:00, 2021-04-03 00:00:00");
  CHECK(times_in({"03/04/2021"}, {.order = DateOrder::MonthFirst}) == "2021-03-04 00:00:00");
  CHECK(has(times_in({"03/04/2021", "2021-04-13"}), "may be 2021-04-03 or 2021-03-04"));
  CHECK(has(times_in({"13/04/2021", "04/13/2021"}), "does not have the day first"));
  CHECK(has(times_in({"21-03-14"}), "may be 2014-03-21 or 2021-03-14"));
}

TEST_CASE("numbers are times only where their size leaves no doubt") {
  CHECK(times_in({"1.59556E+12", "1.6E+12"}) ==
        "2020-07-24 03:06:40 by 10000000, 2020-09-13 12:26:40 by 10000000");
  CHECK(times_in({"45000", "1615741500000", "1615741500001"}).starts_with("1970-01-01 00:00:45,"));
  CHECK(has(times_in({"120", "5000", "30000"}), "does not look like"));
  CHECK(times_in({"36"}, {.unit = one_hour}) == "1970-01-02 12:00:00");
}

/// Writes t.xlsx, whose one sheet has these rows; they are a Python expression.
void write_workbook(const Scratch& folder, const std::string& rows,
                    const std::string& properties = "") {
  folder.write("make.py", "rows = " + rows + "\nproperties = '" + properties + "'" + R"(
import zipfile
with zipfile.ZipFile("t.xlsx", "w", zipfile.ZIP_DEFLATED) as z:
    z.writestr("xl/workbook.xml", f'<workbook><workbookPr {properties}/><sheets>'
               '<sheet name="TSR 1" r:id="a"/></sheets></workbook>')
    z.writestr("xl/_rels/workbook.xml.rels", "<r>" + "".join(
        f'<Relationship Id="{i}" Type="x/{kind}" Target="{part}"/>' for i, kind, part in
        [("a", "worksheet", "/xl/s.xml"), ("b", "sharedStrings", "t.xml"), ("c", "styles", "u.xml")])
        + "</r>")
    z.writestr("xl/t.xml", "<sst><si><t>when</t></si><si><r><t>R&amp;</t></r><r><t>D</t></r>"
               "<rPh><t>aid</t></rPh></si></sst>")
    z.writestr("xl/u.xml", '<s><numFmts><numFmt numFmtId="164" formatCode="0.0 &quot;days&quot;"/>'
               '</numFmts><cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></s>')
    z.writestr("xl/s.xml", rows if rows[1] == "!" else f"<x:sheetData>{rows}</x:sheetData>")
)");
  REQUIRE(shell(folder, "python3 make.py").status == 0);
}

TEST_CASE("a workbook gives its cells as they are shown") {
  const Scratch folder;
  const std::string rows = R"('''
    <row r="1"><c t="inlineStr"><is><t>A title</t></is></c></row>
    <row r="3"><c r="A3" t="s"><v>0</v></c><c r="C3" t="s"><v>1</v></c></row>
    <row><c s="1"><v>44269.75</v></c><c r="C4" s="2"><f>1+1</f><v>5.0999999999999996</v></c></row>
    <row><c s="1"/></row><row><c s="1"><v>44269</v></c><c t="b"><v>1</v></c></row>''')";
  write_workbook(folder, rows);
  const std::string path = folder.path() / "t.xlsx";
  CHECK(cells_in(open_table(path, {{"when"}})) ==
        Cells{{"when", "", "R&D"}, {"2021-03-14 18:00:00", "", "5.1"}, {"2021-03-14", "TRUE", ""}});
  write_workbook(folder, rows, "date1904=\"1\"");
  CHECK(cells_in(open_table(path, {{"when"}})).back().front() == "2025-03-15");
  folder.write("t.xlsx", folder.read("t.xlsx").substr(0, 400));
  CHECK(has(refusal_of([&] { open_table(path); }), "damaged"));
}

TEST_CASE("a workbook that would explode is refused") {
  const Scratch folder;
  const auto refusal = [&](const std::string& rows) {
    write_workbook(folder, rows);
    return refusal_of([&] { cells_in(open_table(folder.path() / "t.xlsx")); });
  };
  CHECK(has(refusal("'<row/>' * 3_000_000"), "200 times its size"));
  CHECK(has(refusal(R"('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')"), "damaged"));
  CHECK(has(refusal(R"('<row><c r="ZZZZ1"><v>1</v></c></row>')"), "damaged"));
  CHECK(has(refusal(R"('<row><c t="s"><v>9</v></c></row>')"), "damaged"));
}

}  // namespace
}  // namespace ftm::test
