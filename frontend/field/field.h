#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/source/diagnostic.h"
#include "ir/law.h"

// What a model asks of field data. The front end only describes it; a Provider reads the files.
namespace ftm::frontend::field {

/// A text from the model.
struct Phrase {
  std::string text;
  ir::Span span;
};

struct Column {
  /// The last two are `sheet()` and `file()`.
  enum class Kind { Named, Sheet, File };

  Kind kind = Kind::Named;
  Phrase name;
};

/// A test of one row. `All` of nothing always holds.
struct Condition {
  enum class Kind { All, Any, Not, Equal, Less, Greater, Matches };

  Kind kind = Kind::All;
  std::vector<Condition> operands;
  Column column;
  /// The column is compared with this, or else with `text`.
  std::optional<double> number;
  Phrase text;
  /// For `Less` and `Greater`.
  bool or_equal = false;
};

struct Offset {
  double hours = 0;
  Condition when;
};

/// A `log` declaration, with its values worked out.
struct Log {
  Phrase name;
  /// Of the file that declares it.
  std::string folder;
  std::vector<Phrase> files;
  std::map<std::string, std::vector<Column>, std::less<>> roles;
  /// The lines that hold texts, such as `sheets`, `zone` and `period`.
  std::map<std::string, std::vector<Phrase>, std::less<>> texts;
  /// The lines that hold one quantity, such as `merge_within`; in hours and kilometres.
  std::map<std::string, double, std::less<>> amounts;
  Condition keep;
  std::optional<Condition> corrective;
  std::vector<Offset> offsets;
};

/// The same for two logs that read the same of their files, however they are named and laid out.
/// Frozen fits hold its hash, so it must never change for a log that can be written today.
std::string canonical_text(const Log& log);

/// A call of `fit`.
struct FitRequest {
  enum class Kind {
    /// From the start of a window to the first alarm.
    FirstAlarm,
    /// From the first alarm in a window to the corrective work that ends it, or to `until_codes`.
    Delay,
    /// From the start of a window to the corrective work that ends it.
    Failure,
    /// From the start of a maintenance record to its end.
    Repair,
  };

  Kind kind = Kind::FirstAlarm;
  /// That of its statement, such as `Pump.seal`.
  std::string name;
  ir::Span span;
  /// To choose from: `exponential`, `weibull`, `lognormal`, `gamma`, `erlang`.
  std::vector<std::string> laws;
  /// Null for `Failure` and `Repair`.
  std::shared_ptr<const Log> alarms;
  std::shared_ptr<const Log> maintenance;
  /// Any of them counts; every row if there is none.
  std::vector<Phrase> codes;
  std::vector<Phrase> until_codes;
  /// A `shape`, `sigma` or `stages` that is given, and not fitted.
  std::optional<double> shape;
};

/// Under the same promise as that of a log.
std::string canonical_text(const FitRequest& request);

struct Fit {
  /// In hours. The bounds hold 95%.
  struct Parameter {
    /// As the law calls it: `rate`, `shape`, `scale`, `median`, `sigma`, `stages` or `mean`.
    std::string name;
    double value = 0;
    double low = 0;
    double high = 0;
  };

  ir::Law law;
  std::vector<Parameter> parameters;
  /// Of the logarithms of the parameters, row by row.
  std::vector<double> log_covariance;
  double events = 0;
  /// The hours watched.
  double exposure = 0;
  /// No event was seen, and the law is exponential at the upper bound of its rate.
  bool is_bound = false;
};

struct Growth;
struct GrowthRequest;

/// Reads logs for the front end. It is asked many times for the same thing.
class Provider {
 public:
  virtual ~Provider() = default;

  /// Null after adding an error to `found`. It adds the same again if it is asked again.
  virtual std::shared_ptr<const Fit> fit(const FitRequest& request,
                                         std::vector<Diagnostic>& found) = 0;

  /// Likewise.
  virtual std::shared_ptr<const Growth> growth(const GrowthRequest& request,
                                               std::vector<Diagnostic>& found) = 0;

  /// Tells of a log, which no fit may read.
  virtual void declare(const std::shared_ptr<const Log>& /*log*/) {}

  /// Whether to ask also for what the results at hand do not need.
  virtual bool wants_all() const { return false; }
};

}  // namespace ftm::frontend::field
