#include "driver/field/answers.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "driver/cli/console.h"
#include "frontend/source/codes/field.h"
#include "runtime/sha256.h"

namespace ftm::driver {
namespace {

constexpr const char* freeze_again = "run `ftm fit MODEL --freeze` where the logs are";

/// But for the last digits, in which processors and releases may differ.
bool says_the_same(const Record& frozen, const Record& fresh) {
  const auto is_close = [](double a, double b) {
    return a == b || std::abs(a - b) <= 1e-5 * std::min(std::abs(a), std::abs(b));
  };
  return std::ranges::all_of(frozen.lines, [&](const auto& line) {
    return std::ranges::equal(frozen.numbers(line.first), fresh.numbers(line.first), is_close);
  });
}

}  // namespace

const FrozenFile* Answers::file_beside(const std::string& model) {
  const std::string path = frozen_path(model);
  auto found = files_.find(path);
  if (found == files_.end()) found = files_.emplace(path, read_frozen(path)).first;
  return found->second ? &*found->second : nullptr;
}

/// An imported file may have been frozen on its own.
Answers::Found Answers::look_up(const Asked& asked) {
  const std::string hash = runtime::sha256_of(asked.text);
  Found found;
  for (const std::string& model : {model_, sources_.path(asked.span.file)}) {
    const FrozenFile* file = afresh_ ? nullptr : file_beside(model);
    if (file == nullptr) continue;
    if (const FrozenEntry* entry = file->find(hash)) return {file, entry};
    if (found.file == nullptr) found.file = file;
  }
  return found;
}

Answer Answers::get(const Asked& asked, const std::function<Record()>& compute) {
  const Found found = look_up(asked);
  for (const auto& log : asked.logs) {
    if (auto absence = shelf_.absence(*log)) return thaw(asked, found, std::move(*absence));
  }
  Answer answer{compute()};
  const auto [entry, is_new] = computed_.try_emplace(asked.text, asked, answer.record);
  if (!is_new && entry->second.second.lines != answer.record.lines) {
    throw FieldError{
        frontend::Diagnostic(frontend::codes::bad_fit, asked.span,
                             "another file asks the same of other logs at the same path")
            .also(entry->second.first.span, "asked here")
            .cured("give the files of one of them another name")};
  }
  if (found.file != nullptr) compare(asked, found, answer.record);
  return answer;
}

Answer Answers::thaw(const Asked& asked, const Found& found, frontend::Diagnostic absence) {
  if (found.file == nullptr) throw FieldError{std::move(absence)};
  const std::string& path = found.file->path;
  if (!found.file->problem.empty()) {
    throw FieldError{
        frontend::Diagnostic(frontend::codes::bad_frozen_file, asked.span,
                             fmt::format("cannot read `{}`: {}", path, found.file->problem))
            .noted(absence.message)
            .cured(fmt::format("restore it, or {}", freeze_again))};
  }
  if (found.entry == nullptr) {
    throw FieldError{
        frontend::Diagnostic(frontend::codes::fit_not_frozen, asked.span,
                             fmt::format("`{}` is stale: it has no answer to this", path))
            .labelled("this, or a log that it reads, is new or has changed")
            .noted(absence.message)
            .cured(freeze_again)};
  }
  if (const std::string log = changed_log(asked, *found.entry); !log.empty()) {
    say_stale(asked, *found.file, fmt::format("the data of `{}` has changed", log),
              "the frozen fits are used all the same, since " + absence.message);
  }
  if (std::ranges::count(files_used_, path) == 0) {
    files_used_.push_back(path);
    print_message(Message::Note, fmt::format("logs are absent, so fits are taken from `{}`", path));
  }
  return {found.entry->record, path};
}

void Answers::compare(const Asked& asked, const Found& found, const Record& fresh) {
  const std::string consequence = "these results are from the logs";
  if (!found.file->problem.empty()) {
    return say_stale(asked, *found.file, found.file->problem, consequence);
  }
  if (found.entry == nullptr) {
    return say_stale(asked, *found.file, "the model asks for a fit that it lacks", consequence);
  }
  if (const std::string log = changed_log(asked, *found.entry); !log.empty()) {
    say_stale(asked, *found.file, fmt::format("the data of `{}` has changed", log), consequence);
  } else if (!says_the_same(found.entry->record, fresh)) {
    say_stale(asked, *found.file, "the logs now give another fit", consequence);
  }
}

std::string Answers::changed_log(const Asked& asked, const FrozenEntry& entry) {
  for (std::size_t i = 0; i < asked.logs.size(); ++i) {
    const frontend::field::Log& log = *asked.logs[i];
    if (shelf_.absence(log)) continue;
    if (i >= entry.data.size() || entry.data[i] != shelf_.hash(log)) return log.name.text;
  }
  return {};
}

void Answers::say_stale(const Asked& asked, const FrozenFile& file, const std::string& why,
                        std::string consequence) {
  const std::string message = fmt::format("`{}` is stale: {}", file.path, why);
  if (std::ranges::count(said_, message) > 0) return;
  said_.push_back(message);
  diagnostics_.add(frontend::Diagnostic(frontend::codes::stale_frozen_file, asked.span, message)
                       .noted(std::move(consequence))
                       .cured(freeze_again));
}

std::string Answers::text_to_freeze() {
  std::vector<FrozenEntry> entries;
  for (const auto& [text, answered] : computed_) {
    const auto& [asked, record] = answered;
    entries.push_back({asked.kind, asked.name, runtime::sha256_of(text), {}, record});
    for (const auto& log : asked.logs) entries.back().data.push_back(shelf_.hash(*log));
  }
  return frozen_text(std::move(entries));
}

}  // namespace ftm::driver
