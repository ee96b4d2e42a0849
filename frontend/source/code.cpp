#include "frontend/source/code.h"

#include <algorithm>
#include <cctype>
#include <utility>

#include "frontend/source/codes/analysis.h"
#include "frontend/source/codes/estimates.h"
#include "frontend/source/codes/evidence.h"
#include "frontend/source/codes/field.h"
#include "frontend/source/codes/formats.h"
#include "frontend/source/codes/lints.h"
#include "frontend/source/codes/maintenance.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/codes/nets.h"
#include "frontend/source/codes/proofs.h"
#include "frontend/source/codes/studies.h"
#include "frontend/source/codes/text.h"
#include "frontend/source/codes/uncertainty.h"
#include "frontend/source/codes/values.h"

namespace ftm::frontend {

CodeTable all_codes() {
  CodeTable all;
  const auto add = [&](const CodeTable& family) {
    all.insert(all.end(), family.begin(), family.end());
  };
  add(codes::text_family());
  add(codes::names_family());
  add(codes::values_family());
  add(codes::model_family());
  add(codes::maintenance_family());
  add(codes::studies_family());
  add(codes::analysis_family());
  add(codes::evidence_family());
  add(codes::formats_family());
  add(codes::lints_family());
  add(codes::field_family());
  add(codes::nets_family());
  add(codes::proofs_family());
  add(codes::uncertainty_family());
  add(codes::estimates_family());
  std::ranges::sort(
      all, {}, [](const Code* code) { return std::pair(code->id.substr(1), code->id.front()); });
  return all;
}

const Code* find_code(std::string_view id) {
  const auto upper = [](char letter) { return std::toupper(static_cast<unsigned char>(letter)); };
  for (const Code* code : all_codes()) {
    if (std::ranges::equal(code->id, id, {}, upper, upper)) return code;
  }
  return nullptr;
}

}  // namespace ftm::frontend
