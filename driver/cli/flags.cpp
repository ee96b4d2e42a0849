#include "driver/cli/flags.h"

#include <algorithm>

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include "driver/cli/values.h"
#include "frontend/program.h"
#include "frontend/source/suggest.h"

namespace ftm::driver {

using frontend::UsageError;

struct Flags::State {
  State(std::string_view command, std::string_view summary)
      : app(std::string(summary), fmt::format("ftm {}", command)) {}

  std::string help_hint() const {
    return fmt::format("`{} --help` lists the flags", app.get_name());
  }

  void add(const std::string& flag, const char* placeholder, const std::string& help,
           Handler handle, bool repeatable) {
    auto handle_all = [=, handle = std::move(handle)](const CLI::results_t& values) {
      if (values.size() > 1 && !repeatable) {
        throw UsageError(fmt::format("{} is given more than once", flag), "keep one");
      }
      std::ranges::for_each(values, handle);
      return true;
    };
    app.add_option(flag, std::move(handle_all), help)->take_all()->option_text(placeholder);
  }

  void reject_extras() const {
    for (const std::string& word : app.remaining()) {
      if (word == "--") continue;
      const std::string flag = word.substr(0, word.find('='));
      std::vector<std::string> known;
      for (const CLI::Option* option : app.get_options()) known.push_back(option->get_name());
      std::erase(known, flag);
      const std::string guess = frontend::did_you_mean(flag, known);
      throw UsageError(fmt::format("`{}` is not understood here", word),
                       guess.empty() ? help_hint() : guess);
    }
  }

  CLI::App app;
  std::vector<std::string> words;
  const std::vector<std::string>* paths = nullptr;
};

Flags::Flags(std::string_view command, std::string_view summary, std::vector<std::string> words)
    : state_(std::make_unique<State>(command, summary)) {
  state_->words = std::move(words);
  state_->app.get_formatter()->column_width(26);
  state_->app.allow_extras();
}

Flags::~Flags() = default;

void Flags::value(const std::string& flag, const char* placeholder, const std::string& help,
                  Handler handle) {
  state_->add(flag, placeholder, help, std::move(handle), false);
}

void Flags::repeated(const std::string& flag, const char* placeholder, const std::string& help,
                     Handler handle) {
  state_->add(flag, placeholder, help, std::move(handle), true);
}

void Flags::choice(const std::string& flag, const char* placeholder,
                   std::vector<std::string_view> choices, std::function<void(std::size_t)> handle) {
  const std::string help = frontend::quoted_list(choices);
  value(flag, placeholder, help,
        [flag, choices = std::move(choices), handle = std::move(handle)](const std::string& text) {
          handle(parse_choice(flag, text, choices));
        });
}

void Flags::toggle(const std::string& flag, bool& is_set, const std::string& help) {
  state_->app.add_flag(flag, is_set, help);
}

void Flags::paths(const char* placeholder, std::vector<std::string>& paths,
                  const std::string& help) {
  state_->app.add_option(placeholder, paths, help)->option_text("...");
  state_->paths = &paths;
}

void Flags::word(const char* placeholder, std::string& word, const std::string& help) {
  state_->app.add_option(placeholder, word, help)->option_text(" ");
}

void Flags::parse() {
  std::vector<std::string> reversed(state_->words.rbegin(), state_->words.rend());
  try {
    state_->app.parse(reversed);
  } catch (const CLI::CallForHelp&) {
    throw HelpWanted{state_->app.help()};
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what(), state_->help_hint());
  }
  state_->reject_extras();
  if (state_->paths != nullptr && state_->paths->empty()) {
    throw UsageError("no file is given", state_->help_hint());
  }
}

const std::vector<std::string>& Flags::words() const { return state_->words; }

bool Flags::has(const std::string& flag) const { return state_->app.count(flag) > 0; }

void Flags::reject_together(const char* flag, std::initializer_list<const char*> others,
                            const char* cure) const {
  for (const char* other : others) {
    if (!has(flag) || !has(other)) continue;
    throw UsageError(fmt::format("{} and {} do not go together", flag, other), cure);
  }
}

}  // namespace ftm::driver
