#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <unordered_map>
#include <vector>

#include "frontend/lint/subject.h"

namespace ftm::frontend::lint {

/// Gathers what the models of a program show about its main file. A statement is reported only if
/// it is suspect in every instance, under every policy and setting that was tried.
class Survey {
 public:
  Survey(Subject& subject, const Modules& modules);

  void add(const Job& job, const ir::Model& model);
  void add_count(ir::Span span, ir::ExprId result, std::size_t events);
  void report();

  bool is_of_library() const { return subject_.audience.is_library(); }
  const Modules& modules() const { return modules_; }

  /// Whether a task or running cost within the part that is declared there can enter a result.
  bool is_busy(ir::Span part) const { return busy_parts_.contains(part); }

 private:
  class Visit;

  struct Key {
    const Code* code = nullptr;
    ir::Span span;
    /// Of an array.
    std::size_t item = 0;
    const Policy* policy = nullptr;
    bool operator==(const Key&) const = default;
  };
  struct Hash {
    std::size_t operator()(const Key& key) const {
      return std::size_t{31} * key.span.begin + std::size_t{8191} * key.item;
    }
  };
  struct Suspicion {
    Key key;
    std::string name;
    Diagnostic diagnostic;
  };
  enum class Standing { Suspect, Cleared };

  bool stands(const Suspicion& suspicion);

  Subject& subject_;
  const Modules& modules_;
  /// Then every model holds stand-ins.
  bool has_open_parameter_ = false;
  /// A spare gate may be missing from a model with stand-ins.
  bool may_lack_spares_ = false;
  /// It hides the faults that it counts.
  bool has_constant_count_ = false;
  /// The `fails when` of each component of the file.
  std::map<std::string_view, ir::Span> failures_;
  std::unordered_map<Key, Standing, Hash> standings_;
  std::vector<Suspicion> suspicions_;
  std::set<ir::Span> busy_parts_;
  std::set<ir::Span> restored_somewhere_;
  std::set<const Policy*> studied_;
  std::set<const Policy*> extended_;
};

}  // namespace ftm::frontend::lint
