#include <cstdlib>
#include <random>

#include "tests/frontend/elaborated.h"

namespace ftm::tests {
namespace {

// Its words are set apart, so that one can be swapped for another.
constexpr std::string_view every_construct = R"(
param size = 2 ; param period = 3 * month ; const table = [ [ 1 , 2 ] , [ 3 , 4 ] , [ 5 , 6 ] ] ;
const lag = expolynomial( piece( 0h .. 2h , t / 1h / 2h * exp( 0 * t / h ) ) , normalize: true ) ;
component Pump( supply: event , life: time = 1year , share = 0.5 ) {
  fault motor ~ phases( good: weibull( shape: 2 , scale: life ) , worn: 100km ) dormant share ;
  fault seal [ size ] ~ exponential( mean: life ) repair uniform( min: 0h , max: 2h ) ;
  fault flaw ~ probability( share ) ; common seal ~ mgl( share ) ;
  alarm hot on motor is worn detects share after lag spurious 1 / life ;
  accelerate seal by table [ motor .phase ] [ 1 + count( flaw ) ] when not supply ;
  trigger motor when pand( seal ) chance share ; sequence flaw , seal [ 1 ] ;
  fails when motor or atleast( size , seal ) or motor .age > life ;
  task mend when failed takes 2h offline uses depot { restore all ; clear hot ; cost 5EUR } ;
} ; train Unit {
  usage 50km / h ; crew depot: size ; fault mains ~ erlang( stages: size , mean: period ) ;
  coach pump [ size ] : Pump( supply: mains ) ; cost 1EUR / h while any( pump [*] .hot ) ;
  gate late = delay( mains , empirical( [ 2h , period ] ) ) ;
  fails when spare( coaches ) xor lead_to( late , 0.5 ) ;
} ; policy care for Pump {
  task look every period from 0h replaces mend {
    if hot and chance( share ) { do mend } else { restore motor to worn ; count idle } } ;
} ; study plan of Unit under care {
  vary size in 2 .. 3 ; measure bill = cost( within: period , discount: 0 ) / period ;
  measure risk = unreliability( late , at: 0h .. period step period / 2 ) ;
  require times( idle , within: period ) < max( size , sqrt( 2 ) ^ 2 ) * cut_sets( rows: 1 ) ;
})";

Strings words_of(std::string_view text) {
  Strings words(1);
  for (const char letter : text) {
    if (letter != ' ' && letter != '\n') {
      words.back() += letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  return words;
}

TEST_CASE("a model with values swapped at random gives errors or scenarios that verify") {
  const Strings original = words_of(every_construct);
  const Strings values = words_of(
      "size period table lag supply life share motor seal flaw hot failed mains pump late coaches "
      "bill risk worn mend 0 1 2 3 0.5 0h 2h 100km 5EUR true forever t h [] -1 1e300 1e-300h "
      "pump[1] motor.phase motor.age count(seal) mttf() chance(0.5) 1..2 table[1]");
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < original.size(); ++i) {
    if (std::ranges::count(values, original[i]) > 0) places.push_back(i);
  }
  const char* asked = std::getenv("FTM_MUTATIONS");
  const int rounds = asked != nullptr ? std::stoi(asked) : 400;
  std::mt19937 random(1);
  int accepted = 0;
  for (int round = 0; round < rounds; ++round) {
    Strings words = original;
    for (int swap = 0; swap < round % 3; ++swap) {
      words[places[random() % places.size()]] = values[random() % values.size()];
    }
    if (round > 0 && words == original) continue;
    std::string text;
    for (const std::string& word : words) text += word + " ";
    INFO(text);
    const bool is_clean = codes_of(text).find('E') == std::string::npos;
    frontend::Program program = frontend::Program::from_text(text);
    std::optional<frontend::Scenarios> scenarios = program.select({});
    INFO(frontend::render_text(program.diagnostics().all(), program.sources()));
    REQUIRE(scenarios.has_value() == is_clean);
    REQUIRE((is_clean || round > 0));
    for (std::size_t i = 0; scenarios && i < scenarios->size(); ++i) REQUIRE(scenarios->make(i));
    accepted += is_clean ? 1 : 0;
  }
  CHECK(accepted > rounds / 100);
}

}  // namespace
}  // namespace ftm::tests
