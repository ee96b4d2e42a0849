#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "backends/sampling/simulator.h"
#include "ir/network.h"

// What is decided about a simulator before any code is written. Places count words of 8 bytes.
namespace ftm::jit {

/// The first words of the state. The host fills in the random stream and the pointers.
enum HeaderWord : std::size_t {
  RandomWords = 0,
  RowWord = 4,
  ZigguratWord,
  SamplersWord,
  /// Where a run that fails leaves its time.
  TimeWord,
  /// Where the code for a gauge leaves its value.
  GaugeWord,
  HeaderSize,
};

/// Words that stay in registers when everything is inlined.
enum Register : std::size_t {
  NowRegister,
  /// No checkpoint and no end of the run comes before this time.
  QuietUntilRegister,
  /// The agendas of up to 64 items.
  RulesRegister,
  UpdatesRegister,
  RegisterCount,
};

/// A set of numbered items that have to be looked at, as bits.
struct Agenda {
  std::size_t size = 0;
  Register own_register = RulesRegister;
  /// Past 64 items: their words in the state, and a summary with a bit for each word in use.
  std::size_t words = 0;
  std::size_t summary = 0;
  std::vector<std::size_t> initial_items;

  bool is_small() const { return size <= 64; }
  std::size_t word_count() const { return (size + 63) / 64; }
  std::size_t summary_count() const { return (word_count() + 63) / 64; }
};

enum ClockWord : std::size_t {
  DueWord,
  // As in sim::Machine: for a timer, and in the same places for a calendar.
  SpeedWord = 1,
  LeftWord = 2,
  NextWord = 1,
  NumberWord = 2,
  ClockSize = 3,
};

enum AccountWord : std::size_t { TotalWord, RateWord, SinceWord, AccountSize };

struct Plan {
  Plan(const ir::Network& network, const sampling::Recording& recording);

  const ir::Network& network;
  const sampling::Recording& recording;

  /// Whether the model is small enough for all its code to be one function.
  bool is_inlined = false;

  std::size_t variables = HeaderSize;
  std::size_t clocks = 0;
  std::size_t accounts = 0;
  /// The address of a sampler for each open clock, and then the open constants.
  std::size_t inputs = 0;
  /// Those of the named streams, if the recording has any.
  std::size_t cursors = 0;
  /// The whole state, as each run starts.
  std::vector<std::uint64_t> initial_state;

  /// The few clocks that fire most are compared one by one. The others are the leaves of a
  /// tournament tree, whose node i has a time at 2i and a clock at 2i + 1; the root is node 1.
  std::vector<ir::ClockId> hot_clocks;
  std::vector<std::optional<std::size_t>> leaves;
  std::optional<std::size_t> tournament;

  /// The rules whose guard may hold.
  Agenda rules;
  /// What has to be brought up to date: the clocks, then the rewards, then the passages.
  Agenda updates;
  /// For each variable, the rules and updates that read it.
  std::vector<std::vector<std::size_t>> rules_reading;
  std::vector<std::vector<std::size_t>> updates_reading;
  /// For each rule, the number of nodes in its guard.
  std::vector<std::size_t> guard_sizes;

  std::size_t clock_word(ir::ClockId clock, ClockWord word) const {
    return clocks + clock * ClockSize + word;
  }
  std::size_t account_word(ir::RewardId reward, AccountWord word) const {
    return accounts + reward * AccountSize + word;
  }
};

}  // namespace ftm::jit
