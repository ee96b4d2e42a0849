#pragma once

namespace ftm::exact {

/// What is wanted of an event.
enum class Reading {
  /// The chance that it has held by a time.
  Passage,
  /// The chance that it holds at a time.
  State,
  /// The same, but only in the end.
  LongRun,
  /// Which faults bring it about, however late. Their chances are given where they are known.
  Structure,
};

}  // namespace ftm::exact
