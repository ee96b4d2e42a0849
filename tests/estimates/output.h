#pragma once

#include <sstream>
#include <string>
#include <vector>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "tests/support/near.h"
#include "tests/support/process.h"

namespace ftm::test {

using nlohmann::json;
using tests::near;

inline json json_of(const Scratch& folder, const std::string& command, int status = 0) {
  const Finished done = shell(folder, command + " --format json");
  REQUIRE_MESSAGE(done.status == status, command, ": ", done.error);
  return json::parse(done.out);
}

inline json json_lines(const std::string& text) {
  json records = json::array();
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) records.push_back(json::parse(line));
  return records;
}

/// The last one with that name.
inline json named(const json& list, const std::string& name) {
  json found;
  for (const json& item : list) {
    if (item.value("name", "") == name) found = item;
  }
  REQUIRE_MESSAGE(!found.is_null(), name, " is not in ", list.dump());
  return found;
}

inline double value_of(const json& output, const std::string& name) {
  return named(output.at("results"), name).at("value").get<double>();
}

inline void check_refused(const Scratch& folder, const std::string& command,
                          const std::string& message, int status = 1) {
  const Finished done = shell(folder, command);
  CHECK_MESSAGE(done.status == status, command, ": ", done.error);
  CHECK_MESSAGE(has(done.error, message), command, ": ", done.error);
  CHECK(done.out.empty());
}

}  // namespace ftm::test
