#include <filesystem>

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "tests/support/process.h"

namespace ftm::test {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;

TEST_CASE("fmt rewrites what differs, and --check only tells") {
  const Scratch folder;
  folder.write("tidy.ftm", "const a = 1\n");
  folder.write("loose.ftm", "const a = 1\nconst b=2");
  folder.write(".hidden.ftm", "const b=2");
  const Finished checked = shell(folder, "touch -d 2020-01-01 tidy.ftm; ftm fmt --check .");
  CHECK(checked.status == 1);
  CHECK(checked.out == "loose.ftm:2: not formatted\n2 files read: 1 not formatted\n");
  CHECK(folder.read("loose.ftm") == "const a = 1\nconst b=2");

  const auto stamp = fs::last_write_time(folder.path() / "tidy.ftm");
  CHECK(shell(folder, "ftm fmt . loose.ftm").out ==
        "loose.ftm: rewritten\n2 files read: 1 rewritten\n");
  CHECK(folder.read("loose.ftm") == "const a = 1\nconst b = 2\n");
  CHECK(fs::last_write_time(folder.path() / "tidy.ftm") == stamp);
  CHECK(shell(folder, "ftm fmt --check .").status == 0);
  CHECK(shell(folder, "ls -A").out == ".hidden.ftm\nloose.ftm\ntidy.ftm\n");
}

TEST_CASE("fmt keeps permissions and symbolic links") {
  const Scratch folder;
  folder.write("real.ftm", "const a=1");
  CHECK(shell(folder, "chmod 640 real.ftm; ln -s real.ftm link.ftm; ftm fmt link.ftm").status == 0);
  CHECK(fs::is_symlink(folder.path() / "link.ftm"));
  CHECK(folder.read("real.ftm") == "const a = 1\n");
  CHECK(shell(folder, "stat -c %a real.ftm").out == "640\n");
}

TEST_CASE("fmt keeps the encoding, the mark and the line ends") {
  const Scratch folder;
  for (const std::string save : {"sed 's/$/\\r/'", "tr '\\n' '\\r'", "sed '1s/^/\\xEF\\xBB\\xBF/'",
                                 "iconv -f UTF-8 -t WINDOWS-1252", "iconv -f UTF-8 -t UTF-16BE",
                                 "sed 's/$/\\r/' | iconv -f UTF-8 -t UTF-16"}) {
    INFO(save);
    folder.write("loose", "// Türen, 5 €\nconst é=1\n");
    folder.write("tidy", "// Türen, 5 €\nconst é = 1\n");
    const std::string saved = fmt::format("<loose {0} >a.ftm; <tidy {0} >wanted.ftm; ", save);
    CHECK(shell(folder, saved + "ftm fmt a.ftm && ftm fmt --check wanted.ftm").status == 0);
    CHECK(folder.read("a.ftm") == folder.read("wanted.ftm"));
  }
  folder.write("mixed.ftm", "const a = 1\r\nconst b = 2\n");
  shell(folder, "ftm fmt mixed.ftm");
  CHECK(folder.read("mixed.ftm") == "const a = 1\r\nconst b = 2\r\n");
}

TEST_CASE("fmt leaves a faulty file alone, and goes on with the others") {
  const Scratch folder;
  folder.write("a.ftm", "const a=(1");
  folder.write("b.ftm", "const shares=[0,5, 2]");
  folder.write("c.ftm", "PK\0\0\0\0"s);
  folder.write("d.ftm", "const a=unknown");
  const Finished done = shell(folder, "ftm fmt . missing.ftm");
  CHECK(done.status == 1);
  for (const char* code : {"E0106", "E0120", "E0102", "E0101"}) CHECK(has(done.error, code));
  CHECK(has(done.out, "5 files read: 1 rewritten, 4 left alone after errors"));
  CHECK(folder.read("a.ftm") == "const a=(1");
  CHECK(folder.read("b.ftm") == "const shares=[0,5, 2]");
  CHECK(folder.read("d.ftm") == "const a = unknown\n");
  CHECK(shell(folder, "ftm fmt tree.xml").status == 2);
  CHECK(shell(folder, "ftm fmt - d.ftm").status == 2);
}

TEST_CASE("fmt filters standard input") {
  const Scratch folder;
  CHECK(shell(folder, "echo 'const a=1' | ftm fmt -").out == "const a = 1\n");
  CHECK(shell(folder, "echo 'const a=1' | ftm fmt --check -").status == 1);
  CHECK(shell(folder, "echo 'const a = 1' | ftm fmt --check -").status == 0);
  const std::string through_socket =
      "python3 -c 'import socket, subprocess; a, b = socket.socketpair(); a.send(b\"const a=1\"); "
      "a.close(); subprocess.run([\"ftm\", \"fmt\", \"-\"], stdin=b)'";
  CHECK(shell(folder, through_socket).out == "const a = 1\n");
  const Finished broken = shell(folder, "echo 'const a=' | ftm fmt -");
  CHECK(broken.status == 1);
  CHECK(broken.out.empty());
  CHECK(has(broken.error, "<stdin>:1:"));
}

TEST_CASE("import writes formatted text") {
  const Scratch folder;
  std::string inputs;
  std::string events;
  for (int i = 0; i < 30; ++i) {
    inputs += " \"pump_" + std::to_string(i) + "\"";
    events += "\"pump_" + std::to_string(i) + "\" lambda=0.5;\n";
  }
  folder.write("tree.dft", "toplevel \"top\";\n\"top\" or" + inputs + ";\n" + events);
  const Finished done = shell(folder, "ftm import tree.dft | ftm fmt --check -");
  CHECK_MESSAGE(done.status == 0, done.out, done.error);
  CHECK(has(shell(folder, "ftm import tree.dft").out, "pump_29"));
}

TEST_CASE("the models of the repository are formatted, but for those that are bad on purpose") {
  std::string files;
  for (fs::recursive_directory_iterator entry(fs::current_path()); entry != end(entry); ++entry) {
    const std::string name = entry->path().filename();
    if (name == "bad" || name == "node_modules" || name.starts_with('.') ||
        fs::exists(entry->path() / "CMakeCache.txt")) {
      entry.disable_recursion_pending();
    } else if (name.ends_with(".ftm")) {
      files += " '" + entry->path().string() + "'";
    }
  }
  REQUIRE(has(files, "examples/door.ftm"));
  const Finished done = shell(Scratch(), "ftm fmt --check" + files);
  CHECK_MESSAGE(done.status == 0, done.out, done.error);
}

}  // namespace
}  // namespace ftm::test
