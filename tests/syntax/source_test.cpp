#include <set>
#include <string>

#include <doctest/doctest.h>

#include "frontend/source/codes/text.h"
#include "frontend/source/read.h"
#include "frontend/source/render.h"
#include "frontend/source/suggest.h"

namespace ftm::frontend {
namespace {

using namespace std::string_literals;

/// The diagnostics, then the text.
std::string decoded(const std::string& bytes) {
  Sources sources;
  Diagnostics diagnostics;
  const auto file = decode_source("m.ftm", bytes, sources, diagnostics);
  std::string result;
  for (const Diagnostic& found : diagnostics.all()) {
    result += std::string(found.code->id) + ' ' + sources.place(found.primary.span) + ' ';
    if (!file) result += found.message;
  }
  return file ? result + std::string(sources.text(*file)) : result;
}

std::string read_error(const std::string& path) {
  Sources sources;
  Diagnostics diagnostics;
  CHECK(!read_source(path, sources, diagnostics));
  return render_text(diagnostics.all().at(0), sources);
}

std::string shown(const std::string& text, const std::string& marked) {
  Sources sources;
  const auto begin = static_cast<std::uint32_t>(text.find(marked));
  const ir::Span span{sources.add("m.ftm", text), begin,
                      begin + static_cast<std::uint32_t>(marked.size())};
  const std::string all = render_text(Diagnostic(codes::stray_character, span, "m"), sources);
  return all.substr(all.find("1 | "));
}

TEST_CASE("a file gives the same text however it was saved") {
  CHECK(decoded("\xEF\xBB\xBFü\r\nb\rc") == "ü\nb\nc");
  CHECK(decoded("\xFF\xFE\xFC\0\r\0\n\0\x3D\xD8\x86\xDE"s) == "ü\n🚆");
  CHECK(decoded("\xFE\xFF\0\xFC\0\n"s) == "ü\n");
  CHECK(decoded("a\0b\0"s) == "ab");
  CHECK(decoded("\0a\0b"s) == "ab");
  CHECK(decoded("a\r\nT\xFCr \x80") == "W0101 m.ftm:2:2 a\nTür €");
  CHECK(decoded("<?xml encoding='ISO-8859-2'?>\xB3") == "<?xml encoding='ISO-8859-2'?>ł");
  CHECK(decoded("").empty());
}

TEST_CASE("what is not a text file is refused") {
  CHECK(decoded("PK\3\4\24\0\0\0"s) == "E0102  `m.ftm` is not a text file");
  CHECK(decoded("\xFF\xFE\x61") == "E0102  `m.ftm` cannot be read as text in UTF-8 or UTF-16LE");
  CHECK(read_error("tests") ==
        "error[E0101]: cannot read `tests`: it is a folder\n  = help: name a file in it\n");
  CHECK(read_error("CMakeList.txt") ==
        "error[E0101]: cannot read `CMakeList.txt`: there is no such file\n"
        "  = help: did you mean `CMakeLists.txt`?\n");
}

TEST_CASE("a diagnostic as text and as JSON") {
  Sources sources;
  const ir::FileId file = sources.add("a.ftm", "const x = 1\n\n\nconst x = 2\n");
  const ir::FileId other = sources.add("b.ftm", "import a");
  const Diagnostic diagnostic = Diagnostic(codes::repeated_clause, {file, 20, 21}, "a \"clash\"")
                                    .labelled("second")
                                    .also({other, 0, 6}, "from here")
                                    .also({file, 6, 7}, "first")
                                    .noted("one\ntwo")
                                    .cured("rename it");
  CHECK(render_text(diagnostic, sources) == R"(error[E0110]: a "clash"
 --> a.ftm:4:7
  |
1 | const x = 1
  |       - first
...
4 | const x = 2
  |       ^ second
 ::: b.ftm:1:1
  |
1 | import a
  | ------ from here
  = note: one
          two
  = help: rename it
)");
  CHECK(render_text(diagnostic, sources, Colour::On).starts_with("\x1B[1;31merror[E0110]\x1B[0m"));
  CHECK(render_json({Diagnostic(codes::not_text, {file, 20, 21}, "\"\n").noted("n")}, sources) ==
        R"([{"code": "E0102", "severity": "error", "message": "\"\u000a", "labels": [{"file": )"
        R"("a.ftm", "line": 4, "column": 7, "end_line": 4, "end_column": 8, "text": ""}], )"
        R"("notes": ["n"], "cure": ""}])");
}

TEST_CASE("carets stand under their text") {
  CHECK(shown("\ta = b", "b") == "1 |     a = b\n  |         ^\n");
  CHECK(shown("车门 = 故障", "故障") == "1 | 车门 = 故障\n  |        ^^^^\n");
  CHECK(shown("e\u0301 b", "b") == "1 | e\u0301 b\n  |   ^\n");
  CHECK(shown("\x1B[2J b", "b") == "1 | \uFFFD[2J b\n  |      ^\n");
  CHECK(shown("ab\ncd", "b\nc") == "1 | ab\n  |  ^\n");
  CHECK(shown(std::string(5000, 'a') + 'b' + std::string(5000, 'c'), "b") ==
        "1 | ..." + std::string(40, 'a') + 'b' + std::string(79, 'c') + "...\n  | " +
            std::string(43, ' ') + "^\n");
}

TEST_CASE("duplicates are dropped but counted") {
  Diagnostics diagnostics;
  diagnostics.add(Diagnostic(codes::guessed_encoding, {1, 0, 1}, "a"));
  CHECK(!diagnostics.has_errors());
  for (const char* message : {"a", "b", "a"}) {
    diagnostics.add(Diagnostic(codes::not_text, {1, 0, 1}, message));
  }
  CHECK(diagnostics.all().size() == 3);
  CHECK(diagnostics.errors_reported() == 3);
}

TEST_CASE("suggestions are near, or absent") {
  CHECK(did_you_mean("wiebull", {"gamma", "weibull"}) == "did you mean `weibull`?");
  CHECK(did_you_mean("DOOR", {"floor", "Door"}) == "did you mean `Door`?");
  CHECK(did_you_mean("x", {"y"}).empty());
  CHECK(did_you_mean("motor", {"brake"}).empty());
}

TEST_CASE("each code is registered once and explained") {
  std::set<std::string_view> ids;
  for (const Code* code : all_codes()) {
    CHECK(ids.insert(code->id).second);
    CHECK(!code->explanation.empty());
    CHECK(code->bad.empty() == code->mended.empty());
  }
  CHECK(find_code("e0105") == &codes::malformed_number);
  CHECK(find_code("E9999") == nullptr);
  CHECK(render_explanation(codes::malformed_number)
            .ends_with(
                "For example:\n\n    const share = 0,5\n\nMended:\n\n    const share = 0.5\n"));
}

}  // namespace
}  // namespace ftm::frontend
