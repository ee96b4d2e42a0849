#include "editors/lsp/features/references.h"

#include <algorithm>
#include <map>

#include "frontend/source/read.h"

namespace ftm::lsp {
namespace {

/// Spares the parsing of a large model that has nothing to do with the name. One that does not
/// spell it may still pass a law, and so its phases, from one import to another.
bool may_concern(const std::string& path, const frontend::Buffers& buffers, std::string_view name) {
  frontend::Sources sources;
  frontend::Diagnostics ignored;
  if (buffers.contains(frontend::file_identity(path))) return true;
  const std::optional<ir::FileId> file = frontend::read_source(path, sources, ignored);
  const auto has = [&](std::string_view part) {
    return sources.text(*file).find(part) != std::string_view::npos;
  };
  return file && (has(name.substr(0, name.find('`'))) || has("import"));
}

std::set<Spot> connected_spots(const std::multimap<Spot, Spot>& links, const Spot& start) {
  std::set<Spot> reached{start};
  for (std::vector waiting{start}; !waiting.empty();) {
    const auto [first, last] = links.equal_range(waiting.back());
    waiting.pop_back();
    for (auto link = first; link != last; ++link) {
      if (reached.insert(link->second).second) waiting.push_back(link->second);
    }
  }
  return reached;
}

}  // namespace

References find_references(Project& project, Analysis& analysis, const Mention& mention) {
  const std::string_view name = mention.definition->name;
  const frontend::Buffers buffers = project.buffers();
  References found;
  std::multimap<Spot, Spot> links;
  std::map<Spot, Reference> candidates;
  for (const std::string& path : project.models(analysis.sources().path(analysis.file()))) {
    if (!may_concern(path, buffers, name)) continue;
    Analysis& model = *found.analyses.emplace_back(std::make_shared<Analysis>(path, buffers));
    for (const Mention& other : model.mentions()) {
      if (other.definition->name != name || !other.definition->span.known()) continue;
      const Spot use = spot_of(model, other.span);
      const Spot declaration = spot_of(model, other.definition->span);
      links.emplace(use, declaration);
      links.emplace(declaration, use);
      candidates.try_emplace(use, Reference{&model, other.span}).first->second.declares |=
          other.declares();
    }
  }
  std::set<std::string> files;
  for (const Spot& spot : connected_spots(links, spot_of(analysis, mention.span))) {
    if (!candidates.contains(spot)) continue;
    found.all.push_back(candidates.at(spot));
    files.insert(spot.file);
  }
  std::erase_if(found.analyses, [&](const std::shared_ptr<Analysis>& model) {
    return std::ranges::none_of(files, [&](const std::string& file) { return model->reads(file); });
  });
  return found;
}

std::vector<Location> find_definitions(Project& project, Analysis& analysis, std::uint32_t offset) {
  std::vector<Location> locations;
  const std::span<const Mention> mentions = analysis.mentions_at(offset);
  for (const Mention& mention : mentions) {
    // From a task that overrides another, the way leads to that one.
    if (!mention.definition->span.known() || (mention.declares() && mentions.size() > 1)) continue;
    locations.push_back(project.locate(analysis, mention.definition->span));
  }
  return locations;
}

}  // namespace ftm::lsp
