#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "tests/lsp/editing.h"

namespace ftm::lsp {
namespace {

using Json = nlohmann::json;

Json place(int line, int character) { return {{"line", line}, {"character", character}}; }
Json stretch(int line, int from, int to) {
  return {{"start", place(line, from)}, {"end", place(line, to)}};
}

/// Collects messages, and then hands them all to `ftm lsp`.
class Session {
 public:
  std::string uri(const std::string& name) const {
    return "file://" + folder.path().string() + "/" + name;
  }

  void send(const std::string& body) {
    input += fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body);
  }
  void notify(const std::string& method, const Json& params = Json::object()) {
    send(Json{{"jsonrpc", "2.0"}, {"method", method}, {"params", params}}.dump());
  }
  int ask(const std::string& method, const Json& params = Json::object()) {
    send(Json{{"jsonrpc", "2.0"}, {"id", ++last_id_}, {"method", method}, {"params", params}}
             .dump());
    return last_id_;
  }
  int ask_about(const std::string& what, const std::string& document,
                Json params = Json::object()) {
    params["textDocument"]["uri"] = document;
    return ask("textDocument/" + what, params);
  }
  void start() { ask("initialize", {{"rootUri", uri("")}, {"capabilities", Json::object()}}); }
  void open(const std::string& document, const std::string& text) {
    notify("textDocument/didOpen",
           {{"textDocument", {{"uri", document}, {"version", 1}, {"text", text}}}});
  }
  void change(const std::string& document, const Json& edit) {
    notify("textDocument/didChange", {{"textDocument", {{"uri", document}, {"version", 2}}},
                                      {"contentChanges", Json::array({edit})}});
    // A request waits for the diagnostics, however slow the machine.
    ask("$/none");
  }

  /// Gives the exit status.
  int run() {
    folder.write("input", input);
    const test::Finished done = test::shell(folder, "ftm lsp --stdio <input");
    for (std::size_t at = 0; at < done.out.size();) {
      REQUIRE(done.out.substr(at, 16) == "Content-Length: ");
      const std::size_t size = std::stoul(done.out.substr(at + 16, 12));
      at = done.out.find("\r\n\r\n", at) + 4;
      output.push_back(Json::parse(done.out.substr(at, size)));
      at += size;
    }
    return done.status;
  }

  Json reply(const Json& id) const {
    for (const Json& message : output) {
      if (message.contains("id") && message["id"] == id) return message;
    }
    return {};
  }

  /// Each list of diagnostics that was sent for the document.
  std::vector<Json> published(const std::string& document) const {
    std::vector<Json> lists;
    for (const Json& message : output) {
      if (message.value("method", "") != "textDocument/publishDiagnostics") continue;
      if (message["params"]["uri"] == document) lists.push_back(message["params"]["diagnostics"]);
    }
    return lists;
  }

  test::Scratch folder;
  std::string input;
  std::vector<Json> output;

 private:
  int last_id_ = 0;
};

TEST_CASE("the life cycle and the exit status follow the specification") {
  Session session;
  const int early = session.ask("shutdown");
  session.open("untitled:1", "nonsense");
  session.start();
  const int again = session.ask("initialize");
  const int unknown = session.ask("textDocument/nothing");
  const int down = session.ask("shutdown");
  const int late = session.ask_about("hover", "untitled:1");
  session.notify("exit");
  const int never = session.ask("shutdown");
  CHECK(session.run() == 0);
  CHECK(session.reply(early)["error"]["code"] == -32002);
  CHECK(session.published("untitled:1").empty());
  CHECK(session.reply(early + 1)["result"]["capabilities"]["renameProvider"]["prepareProvider"] ==
        true);
  CHECK(session.reply(again)["error"]["code"] == -32600);
  CHECK(session.reply(unknown)["error"]["code"] == -32601);
  CHECK(session.reply(down).at("result").is_null());
  CHECK(session.reply(late)["error"]["code"] == -32600);
  CHECK(session.reply(never).is_null());

  Session abrupt;
  abrupt.start();
  CHECK(abrupt.run() == 1);
  abrupt.notify("exit");
  CHECK(abrupt.run() == 1);
}

TEST_CASE("malformed messages are answered, and the server goes on") {
  Session session;
  session.start();
  session.open("untitled:1", "const a = 1");
  for (const char* body : {"{", "", "[1]", "null", "\"\xFF\"", R"({"id":{},"method":"x"})",
                           R"({"method":"textDocument/didOpen"})", R"({"id":"w","result":null})"}) {
    session.send(body);
  }
  session.send(std::string(100'000, '[') + std::string(100'000, ']'));
  session.input += "Content-Type: x\r\n\r\nContent-Length: -5\r\n\r\n";
  session.input +=
      "Content-Length: 99999999999999999999\r\n\r\ncontent-length:2\r\n\r\n{}cut short";
  session.send(R"({"id":"s","method":7})");
  session.change("untitled:1", {{"range", 3}, {"text", "x"}});
  session.change("untitled:2", {{"text", "x"}});
  const int negative = session.ask_about("hover", "untitled:1", {{"position", place(-1, 0)}});
  const int bare = session.ask("textDocument/hover", 5);
  const int closed =
      session.ask_about("hover", session.uri("none.ftm"), {{"position", place(0, 0)}});
  const int far = session.ask_about("hover", "untitled:1", {{"position", place(99, 99)}});
  const int fine = session.ask_about("hover", "untitled:1", {{"position", place(0, 6)}});
  session.ask("shutdown");
  session.input += "Content-Length: 50\r\n\r\n{";
  CHECK(session.run() == 0);
  CHECK(session.reply(nullptr)["error"]["code"] == -32700);
  CHECK(session.reply("s")["error"]["code"] == -32600);
  CHECK(session.reply("w").is_null());
  CHECK(session.reply(negative)["error"]["code"] == -32602);
  CHECK(session.reply(bare)["error"]["code"] == -32602);
  CHECK(session.reply(closed)["error"]["code"] == -32803);
  CHECK(session.reply(far).at("result").is_null());
  CHECK(has(session.reply(fine)["result"]["contents"]["value"], "const a = 1"));
}

TEST_CASE("positions count UTF-16 units, whatever the line ends") {
  Session session;
  const std::string uri = session.uri("d%C3%A9p%c3%b4t%20%231.ftm");
  session.start();
  session.open(uri, "\xEF\xBB\xBF/* 😀 */ const é=1\r\n\rconst `😀` = é + zzz\r\n");
  const int definition = session.ask_about("definition", uri, {{"position", place(2, 13)}});
  session.change(uri, {{"range", stretch(2, 17, 20)}, {"text", "é"}});
  const int renamed =
      session.ask_about("rename", uri, {{"position", place(0, 16)}, {"newName", "e"}});
  const int format = session.ask_about("formatting", uri);
  session.run();
  CHECK(session.published(uri).at(0).at(0)["range"] == stretch(2, 17, 20));
  const Json mended = session.published(uri).at(1);
  for (const Json& left : mended) CHECK(left["severity"] == 2);
  CHECK(session.reply(definition)["result"][0] ==
        Json{{"uri", uri}, {"range", stretch(0, 16, 17)}});
  const Json edits = session.reply(renamed)["result"]["changes"][uri];
  REQUIRE(edits.size() == 3);
  CHECK(edits[2] == Json{{"range", stretch(2, 17, 18)}, {"newText", "e"}});
  const Json edit = session.reply(format)["result"][0];
  CHECK(has(edit["newText"], "const é = 1\r\n\r\nconst `😀` = é + é\r\n"));
  CHECK(edit["range"]["end"] == place(3, 0));
}

TEST_CASE("buffers take the place of files, and importers are checked again") {
  Session session;
  session.folder.write("é 1.ftm", "/// A.\nconst a = (\n");
  const std::string library = session.uri("%C3%A9%201.ftm");
  const std::string main = "untitled:Untitled-1";
  session.start();
  session.open(main, "import \"é 1.ftm\"\n/// B.\nconst b = a\n");
  session.ask("$/none");
  session.open(library, "/// A.\nconst a = 1\n");
  session.ask("$/none");
  session.change(library, {{"text", "/// C.\nconst c = 1\n"}});
  session.notify("textDocument/didClose", {{"textDocument", {{"uri", library}}}});
  session.ask("$/none");
  session.notify("textDocument/didClose", {{"textDocument", {{"uri", main}}}});
  session.ask("shutdown");
  session.run();
  const std::vector<Json> lists = session.published(main);
  REQUIRE(lists.size() == 5);
  CHECK(lists[0].at(0)["range"] == stretch(0, 7, 16));
  CHECK(lists[0].at(0)["relatedInformation"][0]["location"]["uri"] == library);
  CHECK(lists[1].empty());
  CHECK(lists[2].at(0)["code"] == "E0201");
  CHECK(lists[3] == lists[0]);
  CHECK(lists[4].empty());
  CHECK(session.published(library).front().at(0)["code"] == "E0106");
  CHECK(session.published(library).back().empty());
}

TEST_CASE("the outline nests members, and marks studies") {
  Session session;
  session.start();
  session.open("untitled:1",
               "component A {\n  fault f ~ 1 h\n  gate (\n}\nstudy s of A {\n  measure m = 1\n}");
  const int outline = session.ask_about("documentSymbol", "untitled:1");
  session.run();
  const Json symbols = session.reply(outline)["result"];
  REQUIRE(symbols.size() == 2);
  CHECK(symbols[0]["children"][0]["name"] == "f");
  CHECK(symbols[0]["range"]["end"] == place(3, 1));
  CHECK(symbols[1]["kind"] == 24);
  CHECK(symbols[1]["detail"] == "study of A");
  CHECK(symbols[1]["selectionRange"] == stretch(4, 6, 7));
}

TEST_CASE("Neovim drives the server, with the set-up of the manual") {
  const Editing editing;
  const std::string page = test::read_file("docs/editors.md");
  const std::size_t begin = page.find("```lua\n") + 7;
  editing.folder.write("init.lua", page.substr(begin, page.find("```", begin) - begin));
  editing.folder.write("drive.lua", test::read_file("tests/lsp/neovim.lua"));
  const test::Finished done = test::shell(editing.folder,
                                          "export HOME=$PWD; unset ${!XDG_@}; "
                                          "timeout 300 nvim --headless -n -i NONE -u init.lua "
                                          "fleet.ftm -c 'luafile drive.lua' </dev/null");
  CHECK_MESSAGE(done.status == 0, done.out, done.error);
  CHECK(has(editing.folder.read("lib/doors.ftm"), "task inspect every `période 😀` {"));
  CHECK(has(editing.folder.read("fleet.ftm"), "2 * cars.`période 😀` {"));
  CHECK(test::shell(editing.folder, "ftm check . && ftm fmt --check .").status == 0);
}

}  // namespace
}  // namespace ftm::lsp
