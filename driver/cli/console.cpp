#include "driver/cli/console.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <tuple>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "driver/cli/signals.h"
#include "driver/output/grid.h"
#include "frontend/program.h"

namespace ftm::driver {
namespace {

namespace fs = std::filesystem;

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) text.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

[[noreturn]] void fail_to_write(std::string_view what, int error) {
  throw OutputError(fmt::format("cannot write {}: {}", what, std::strerror(error)));
}

/// A device or a pipe, which cannot be replaced.
bool is_special(const std::string& file) {
  std::error_code ignored;
  return fs::is_other(file, ignored) || file.starts_with("/dev/std") ||
         file.starts_with("/dev/fd/");
}

/// Through symbolic links, so that the link stays and its target changes.
fs::path real_path(const std::string& file) {
  std::error_code error;
  const fs::path path = fs::weakly_canonical(fs::absolute(file, error), error);
  if (error) fail_to_write(fmt::format("`{}`", file), error.value());
  return path;
}

mode_t mode_for(const fs::path& path) {
  if (struct stat old{}; stat(path.c_str(), &old) == 0) return old.st_mode & 0777;
  const mode_t mask = umask(0);
  umask(mask);
  return 0666 & ~mask;
}

/// Returns 0, or the cause of the failure.
int write_in_place(const std::string& file, std::string_view text) {
  const int descriptor = open(file.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor < 0) return errno;
  const int error = write_all(descriptor, text) ? 0 : errno;
  close(descriptor);
  return error;
}

int replace_file(const fs::path& path, std::string_view text) {
  const HeldSignals held;
  std::string temporary = path.parent_path() / ".ftm-XXXXXX";
  const int descriptor = mkstemp(temporary.data());
  if (descriptor < 0) return errno;
  // Under root, as in a container, the file would otherwise be taken from its owner.
  if (struct stat old{}; stat(path.c_str(), &old) == 0) {
    std::ignore = fchown(descriptor, old.st_uid, old.st_gid);
  }
  const bool written = write_all(descriptor, text) && fchmod(descriptor, mode_for(path)) == 0 &&
                       fsync(descriptor) == 0;
  int error = written ? 0 : errno;
  if (close(descriptor) != 0 && error == 0) error = errno;
  if (error == 0 && rename(temporary.c_str(), path.c_str()) != 0) error = errno;
  if (error != 0) unlink(temporary.c_str());
  return error;
}

}  // namespace

bool is_terminal(Stream stream) {
  const char* const kind = std::getenv("TERM");
  return isatty(static_cast<int>(stream)) == 1 && !(kind && std::string_view(kind) == "dumb");
}

bool has_colour(Stream stream) {
  const char* const refused = std::getenv("NO_COLOR");
  return is_terminal(stream) && !(refused && *refused != '\0');
}

void print_result(std::string_view text, const std::optional<std::string>& file) {
  if (!file) {
    if (!write_all(STDOUT_FILENO, text)) fail_to_write("to standard output", errno);
    return;
  }
  const int error =
      is_special(*file) ? write_in_place(*file, text) : replace_file(real_path(*file), text);
  if (error != 0) fail_to_write(fmt::format("`{}`", *file), error);
}

void check_output_path(const std::string& file, const std::vector<std::string>& inputs,
                       std::string_view flag) {
  if (file.empty()) throw frontend::UsageError(fmt::format("{} names no file", flag), "");
  if (is_special(file)) return;
  std::error_code ignored;
  for (const std::string& input : inputs) {
    if (!fs::equivalent(file, input, ignored)) continue;
    throw frontend::UsageError(fmt::format("{} would replace the input `{}`", flag, input),
                               "choose another file");
  }
  const fs::path path = real_path(file);
  const std::string name = fmt::format("`{}`", file);
  if (fs::is_directory(path, ignored)) fail_to_write(name, EISDIR);
  if (fs::exists(path, ignored) && access(path.c_str(), W_OK) != 0) fail_to_write(name, errno);
  if (access(path.parent_path().c_str(), W_OK) != 0) fail_to_write(name, errno);
}

void print_aside(std::string_view text) { write_all(STDERR_FILENO, text); }

void print_message(Message kind, std::string_view text, std::string_view cure) {
  const bool colour = has_colour(Stream::Error);
  std::string out = styled("note", Style::Bold, colour);
  if (kind == Message::Error) out = styled("error", Style::Bad, colour);
  if (kind == Message::Warning) out = styled("warning", Style::Doubtful, colour);
  out += fmt::format(": {}\n", styled(text, Style::Plain, colour));
  if (!cure.empty()) out += fmt::format("  help: {}\n", styled(cure, Style::Plain, colour));
  print_aside(out);
}

}  // namespace ftm::driver
