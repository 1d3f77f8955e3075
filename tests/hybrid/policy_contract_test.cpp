// Every kind of policy may have keys and state, and a checkpoint must heed both.
#ifdef RUGOSE_USE_HDF5
#include <rugose/hybrid/swelling.hpp>
#include <rugose/hybrid/wrinkling.hpp>
#include <rugose/io/hdf5_checkpoint.hpp>
#include <rugose/metabolism/plain_growth.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

enum class Role {
  law,
  metabolism,
  rules,
  placement,
  linear,
  mechanics,
  uptake,
  rheology,
  permeability,
  osmosis,
  load,
  substrate
};
constexpr std::array role_names{"law",    "metabolism", "rules",        "placement", "linear", "mechanics",
                                "uptake", "rheology",   "permeability", "osmosis",   "load",   "substrate"};

/// A built-in policy with one more key, and with a `gain` that is state. Each use of it below changes the run.
template <class Base, Role Name>
struct Stateful : Base {
  double knob = 1;
  double gain = 1;

  void describe(Parameters& list) {
    list.include(static_cast<Base&>(*this));
    list.add(detail::text(role_names[static_cast<std::size_t>(Name)], "_knob"), knob, "", positive,
             "A key of the user's own");
  }
  void persist(Archive& archive) { archive("gain", gain); }
};

struct OwnLaw : Stateful<Monod, Role::law> {
  double operator()(double concentration) const { return gain * Monod::operator()(concentration); }
};

struct OwnMetabolism : Stateful<PlainGrowth<OwnLaw>, Role::metabolism> {
  double advance(State& state, const Conditions<double>& around, double dt) const {
    return Stateful::advance(state, around, gain * dt);
  }
};

struct OwnRules : Stateful<DivisionRules, Role::rules> {
  std::array<SoluteParams, 1> solutes{{{.name = "drug", .agar_diffusivity = 400, .bottom = Wall::fixed, .supply = 1}}};
  [[nodiscard]] double secretion(std::size_t /*solute*/, const Cell& /*cell*/, double /*level*/) const { return gain; }
};

struct OwnPlacement : Stateful<NearestAir, Role::placement> {
  Move plan(const Lattice& lattice, Tile parent, Kind kind, RandomStream& random) const {
    return gain < 1 ? Move{.push = true} : NearestAir::plan(lattice, parent, kind, random);
  }
};

struct OwnSolver : Stateful<Multigrid, Role::linear> {
  int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
              double reduction) {
    return Multigrid::correct(stencil, residual, solution, gain * scale, reduction);
  }
};

struct OwnUptake : Stateful<RobinUptake, Role::uptake> {
  [[nodiscard]] AgarContact contact(const ColonyExtent& colony, double pressure, double /*depth*/) const {
    return {gain * colony.radius(), pressure};
  }
};

struct OwnRheology : Stateful<GrowingMaxwell, Role::rheology> {
  [[nodiscard]] RheologyStep over(double step) const { return GrowingMaxwell::over(gain * step); }
};

struct OwnPermeability : Stateful<MeshPermeability, Role::permeability> {
  double operator()(double solid) const { return gain * MeshPermeability::operator()(solid); }
};

struct OwnOsmosis : Stateful<LinearOsmosis, Role::osmosis> {
  double operator()(double share) const { return gain * LinearOsmosis::operator()(share); }
};

/// This one's state also changes with each step.
struct OwnMechanics
    : Stateful<ColumnFormulas<OwnUptake, MixtureMaterial<OwnRheology, OwnPermeability, OwnOsmosis>>, Role::mechanics> {
  void solve(Workspace& workspace, const MechanicsInput& input, MixtureStress& stress, MechanicalFields& fields) {
    gain *= 0.99;
    Stateful::solve(workspace, {input.colony, input.swelling, input.contact, gain * input.dt}, stress, fields);
  }
};

struct NoKeys {};

struct OwnLoad : Stateful<NoKeys, Role::load> {
  void fill(const LoadSources& /*sources*/, std::span<PlateLoad> loads) const {
    for (std::size_t column = 0; column < loads.size(); ++column) {
      loads[column] = {.stress = {column % 2 == 0 ? gain : 0, 0, 0}};
    }
  }
};

struct OwnSubstrate : Stateful<DeepSubstrate, Role::substrate> {
  SubstrateStiffness operator()(double wavenumber, const PlateAgar& agar) const {
    return DeepSubstrate::operator()(gain* wavenumber, agar);
  }
};

using AllOwn =
    Hybrid<OwnMetabolism, OwnRules, OwnMechanics, Wrinkling<OwnLoad, OwnSubstrate>, Methods<OwnPlacement, OwnSolver>>;

AllOwn::Params all_own_params() {
  AllOwn::Params params;
  params.box = {.width = 12, .length = 12, .tile = 10, .stop_at_wall = false};
  params.agar.depth = 20;
  params.coarsening = 2;
  return params;
}

/// In the order of the roles.
std::array<double*, role_names.size()> gains_of(AllOwn::Params& params) {
  auto& material = params.mechanics.material;
  return {&params.metabolism.law.gain,   &params.metabolism.gain,    &params.rules.gain,
          &params.placement.gain,        &params.linear_solver.gain, &params.mechanics.gain,
          &params.mechanics.uptake.gain, &material.rheology.gain,    &material.permeability.gain,
          &material.osmosis.gain,        &params.plate.load.gain,    &params.plate.substrate.gain};
}

TEST_CASE("each kind of policy resumes with its state") {
  const ScratchFolder folder;
  for (std::size_t role = 0; role < role_names.size(); ++role) {
    INFO(std::string{role_names[role]});
    auto params = all_own_params();
    AllOwn resumed{params, disc(6)};
    *gains_of(params)[role] = 0.99;
    AllOwn whole{params, disc(6)};
    whole.step();
    save_checkpoint(folder.path / "saved.h5", whole);
    load_checkpoint(folder.path / "saved.h5", resumed);
    whole.step();
    resumed.step();
    CHECK(state_of(resumed) == state_of(whole));
  }
}

TEST_CASE("a checkpoint is refused once a key of any policy has changed") {
  const ScratchFolder folder;
  save_checkpoint(folder.path / "saved.h5", AllOwn{all_own_params(), disc(6)});
  std::vector<std::string> endings{"drug.supply"};
  for (const char* name : role_names) endings.push_back(detail::text(name, "_knob"));
  for (const std::string& ending : endings) {
    auto params = all_own_params();
    const Parameters list = parameters_of(params);
    const auto entry =
        std::ranges::find_if(list.entries(), [&](const Parameter& one) { return one.key.ends_with(ending); });
    REQUIRE_MESSAGE(entry != list.entries().end(), ending);
    *std::get<double*>(entry->target) = 2;
    AllOwn changed{params, disc(6)};
    check_error([&] { load_checkpoint(folder.path / "saved.h5", changed); }, ending + " = 1, but this model has 2");
  }
}

TEST_CASE("a checkpoint from before a policy's state was saved loads, with a warning") {
  double time = 1;
  OwnLaw own;
  detail::Persisting before{[&](Archive& archive) { archive("time", time); }};
  detail::Persisting after{[&](Archive& archive) { detail::persist_policy(archive, "law", own); }};
  const Warnings warnings;
  state_of(before).restore(after);
  CHECK(warnings.text == "the checkpoint holds no state of the law policy, which therefore starts afresh\n");
}

TEST_CASE("a plate resumes after its thickness was set, unless it started with another") {
  const ScratchFolder folder;
  const std::filesystem::path path = folder.path / "saved.h5";
  PlateParams<DeepSubstrate> params;
  params.grid = {.width = 8, .length = 8, .spacing = 50};
  Plate saved{params}, resumed{params};
  saved.set_thickness(80);
  save_checkpoint(path, saved);
  load_checkpoint(path, resumed);
  CHECK(resumed.params().thickness == 80);

  Plate as_it_stood{saved.params()};
  load_checkpoint(path, as_it_stood);
  CHECK(state_of(as_it_stood) == state_of(saved));

  params.thickness = 90;
  Plate other{params};
  check_error([&] { load_checkpoint(path, other); }, "started with plate.thickness = 100, but this one has 90");
}

}  // namespace
}  // namespace rugose::test
#endif
