#include "frontend/elaborate/questions.h"

#include <algorithm>
#include <tuple>

namespace ftm::frontend {
namespace {

bool ask_the_same(const ir::Question& a, const ir::Question& b) {
  const auto terms = [](const ir::Question& q) {
    return std::tie(q.kind, q.event, q.times, q.complement, q.level, q.discount, q.split, q.labels,
                    q.tasks, q.max_order, q.min_probability, q.rows);
  };
  const auto seen = [](const ir::Observation& o) { return std::tie(o.event, o.time); };
  const auto row = [](const ir::Suspect& s) { return std::tie(s.name, s.posterior); };
  return terms(a) == terms(b) && std::ranges::equal(a.evidence, b.evidence, {}, seen, seen) &&
         std::ranges::equal(a.suspects, b.suspects, {}, row, row);
}

}  // namespace

ir::QuestionId add_question(ir::Model& model, ir::Question question) {
  std::vector<ir::Question>& questions = model.questions;
  const auto same = std::ranges::find_if(
      questions, [&](const ir::Question& other) { return ask_the_same(question, other); });
  const auto id = static_cast<ir::QuestionId>(same - questions.begin());
  if (same == questions.end()) questions.push_back(std::move(question));
  return id;
}

}  // namespace ftm::frontend
