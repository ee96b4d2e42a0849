#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Results go to standard output or a file, and everything else to standard error.
namespace ftm::driver {

class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class Stream { Out = 1, Error = 2 };

/// Whether the stream is a terminal that can move its cursor.
bool is_terminal(Stream stream);
/// On a terminal, unless NO_COLOR is set.
bool has_colour(Stream stream);

/// Throws OutputError unless all of the text was written. A file gets either all of it, or keeps
/// what it had.
void print_result(std::string_view text, const std::optional<std::string>& file = {});

/// Throws now what would be a pity to learn after a long analysis: OutputError if the file
/// cannot be made, and frontend::UsageError if it is one of the inputs.
void check_output_path(const std::string& file, const std::vector<std::string>& inputs,
                       std::string_view flag = "--output");

/// To standard error, as it is.
void print_aside(std::string_view text);

enum class Message { Error, Warning, Note };
void print_message(Message kind, std::string_view text, std::string_view cure = {});

}  // namespace ftm::driver
