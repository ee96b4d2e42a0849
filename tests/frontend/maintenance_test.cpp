#include "tests/frontend/elaborated.h"

namespace ftm::tests {
namespace {

constexpr auto fleet = R"(
  component Door {
    fault drive ~ phases(good: 1 year, fair: 1 year, worn: 1 year)
    alarm slow on drive is worn
    fails when drive
    task mend when drive takes exponential(mean: 6 h) offline uses depot { restore all }
  }
  component Car {
    fault battery ~ exponential(mean: 20 years)
    part door[2]: Door
    crew depot: 2
    fails when any(door)
    task renew every 10 years from 0 h replaces door[*].mend { restore door[2], battery }
  }
  policy routine for Door {
    task inspect every 0.1 h * 3 {
      if slow and chance(50%) or chance(50%) { restore drive to fair; clear slow } else { count idle }
    }
    task service every exponential(mean: 1 year) replaces inspect { cost 40 EUR; do mend }
  }
  policy lean extends routine { drop inspect; task paint every 5 years {} }
  policy dense extends routine { task inspect every 1 day {} }
  policy watch for Door { task inspect every 1 week {}; cost 2 EUR / day while slow }
)";

ir::Model fleet_under(const std::string& policy) { return model_of(fleet, {.under = policy}); }

template <class Form>
const Form& action_as(const ir::Action& action) {
  return std::get<Form>(action.form);
}

TEST_CASE("a component's own tasks come before those of its policies") {
  CHECK(codes_of(fleet).empty());
  CHECK(names_in(model_of(fleet).tasks) == Strings{"door[1].mend", "door[2].mend", "renew"});
  CHECK(names_in(fleet_under("routine").tasks) ==
        Strings{"door[1].mend", "door[1].inspect", "door[1].service", "door[2].mend",
                "door[2].inspect", "door[2].service", "renew"});
}

TEST_CASE("tasks keep their schedules, crews and actions") {
  const ir::Model model = fleet_under("routine");
  const ir::Task& mend = named(model.tasks, "door[2].mend");
  CHECK((mend.offline && mend.part == 2 && mend.crew == 0 && model.crews[0].size == 2));
  REQUIRE(mend.actions.size() == 1);
  CHECK(action_as<ir::Restore>(mend.actions[0]).fault == 2);

  const ir::Task& renew = named(model.tasks, "renew");
  CHECK(std::get<ir::Periodic>(renew.schedule) == ir::Periodic{0, 87600});
  CHECK(renew.replaces == std::vector<ir::TaskId>{0, 3});
  CHECK(renew.actions.size() == 2);

  const ir::Task& service = named(model.tasks, "door[2].service");
  CHECK(std::holds_alternative<ir::Renewal>(service.schedule));
  CHECK(service.replaces == std::vector<ir::TaskId>{4});
  CHECK(action_as<ir::Request>(service.actions[1]).task == 3);

  const ir::Task& inspect = named(model.tasks, "door[2].inspect");
  CHECK(std::get<ir::Periodic>(inspect.schedule) == ir::Periodic{0.3, 0.3});
  const auto& branch = action_as<ir::Decide>(inspect.actions[0]);
  CHECK(action_as<ir::Restore>(branch.then[0]).phase == 2);
  CHECK(model.exprs[action_as<ir::Clear>(branch.then[1]).alarm].index == 1);
  CHECK(model.labels == Strings{"idle"});
  const auto is_draw = [&model](ir::ExprId id) { return model.exprs[id].op == ir::Op::Chance; };
  CHECK(std::ranges::count_if(model.exprs.cone(branch.condition), is_draw) == 2);
}

TEST_CASE("a policy that extends another drops, overrides in place and adds") {
  const ir::Model lean = fleet_under("lean");
  CHECK(lean.tasks[1].name == "door[1].service");
  CHECK(lean.tasks[1].replaces.empty());
  CHECK(lean.tasks[2].name == "door[1].paint");

  const ir::Model dense = fleet_under("dense");
  CHECK(std::get<ir::Periodic>(dense.tasks[1].schedule).period == 24);
  CHECK(dense.tasks[2].replaces == std::vector<ir::TaskId>{1});
}

TEST_CASE("policies that apply together keep their own tasks, and share what they inherit") {
  const ir::Model both = fleet_under("watch + routine");
  CHECK(both.tasks[2].name == "door[1].routine.inspect");
  CHECK(named(both.tasks, "door[1].service").replaces == std::vector<ir::TaskId>{2});
  CHECK(both.running_costs.size() == 2);
  CHECK(fleet_under("routine + lean").tasks.size() == 9);
}

TEST_CASE("times counts over all instances, and 0 for what only a rival policy has") {
  const auto question = [](const std::string& counted, const std::string& policies) {
    return scenario_of(fleet, {"times(" + counted + ", within: 1 year)"}, {}, policies)
        .model.questions.at(0);
  };
  CHECK(question("inspect", "routine").tasks == std::vector<ir::TaskId>{1, 4});
  CHECK(question("door[2].inspect", "routine").tasks == std::vector<ir::TaskId>{4});
  CHECK(question("idle", "routine").labels.size() == 1);
  CHECK(question("inspect", "lean").tasks.empty());
  CHECK(question("paint", "routine, lean").tasks.empty());
  CHECK_THROWS_WITH(question("paint", "routine"), doctest::Contains("--under lean"));
}

TEST_CASE("a crew must be in reach") {
  CHECK_THROWS_WITH(scenario_of(fleet, {"mttf()"}, "Door"), doctest::Contains("no crew `depot`"));
  CHECK(codes_of("component A { crew depot: 1 }\ncomponent B { task t uses depot {} }") == "E0201");
}

}  // namespace
}  // namespace ftm::tests
