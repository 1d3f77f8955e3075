// The wrinkles of a sliding colony; sheet/wrinkles.hpp has the equations. They lie on the grid of the tiles, travel
// with the sheet, and take their stress from it. As under a glued colony, they lift columns without changing who is
// whose neighbour.
#pragma once

#include <rugose/hybrid/sliding_sheet.hpp>
#include <rugose/sheet/wrinkles.hpp>

namespace rugose {

template <class Policy>
class SheetBuckling;

/// The plate policy of a colony whose motion is a SlidingSheet.
template <FftPolicy Fft = DefaultFft>
struct SheetWrinkling {
  /// What solves it.
  template <class Policy>
  using Solver = SheetBuckling<Policy>;
  using Wrinkles = SheetWrinkles<Fft>;  ///< What holds the pattern.

  WrinkleParams wrinkles = {};  ///< Its `agar_depth` and `seed` are taken from the colony.
  double interval = 0.5;
  bool relief = true;
  double least_thickness = 0.9;
  SheetElasticity film = {};  ///< Taken from the motion policy.

  void describe(Parameters& list) {
    wrinkles.describe_on_given_agar(list);
    list.add("wrinkles.interval", interval, "h", positive, "Time between solves for the wrinkles", Origin::setting);
    list.flag("wrinkles.relief", relief, "The length that wrinkles take up lowers the stress that drives the sliding");
    list.add("wrinkles.least_thickness", least_thickness, "", between(0, 100),
             "In tile widths; a thinner column bends as if it were that thick, so that the grid can hold its waves",
             Origin::setting);
  }

  /// The plate and the sheet are one film.
  template <class Motion>
  void match(const Motion& motion) {
    film = motion.elasticity;
  }
};

/// The plate of a colony whose policy is a SheetWrinkling.
template <class Policy>
class SheetBuckling {
  static_assert(
      !requires { &Policy::deflect; }, "a SheetWrinkling finds its own deflection, and would never call yours");

 public:
  /// Starts flat.
  SheetBuckling(const Policy& policy, const ColonyExtent& colony, double agar_depth, std::uint64_t seed)
      : policy_{policy},
        coarse_{colony.grid},
        fine_{coarse_.plane().width * coarse_.factor, coarse_.plane().length * coarse_.factor, coarse_.tile},
        wrinkles_{fine_, policy.film, on_agar(policy.wrinkles, agar_depth, seed)},
        travelled_{filled(coarse_.rows + 1, coarse_.columns + 1, SheetVelocity{})},
        due_{policy.interval} {}

  /// As they were at the end of the last whole interval.
  [[nodiscard]] const typename Policy::Wrinkles& wrinkles() const { return wrinkles_; }
  /// In µm, for each column of tiles.
  [[nodiscard]] const Array2<>& deflection() const { return wrinkles_.deflection(); }

  /// Follows a step of the sheet. Once in each interval, the pattern catches up with it and relaxes.
  template <class Sheet>
  void ride(Sheet& sheet, StepClock::Step step) {
    for (std::size_t corner = 0; corner < travelled_.size(); ++corner) {
      travelled_.flat(corner).x += step.length * sheet.velocity().flat(corner).x;
      travelled_.flat(corner).y += step.length * sheet.velocity().flat(corner).y;
    }
    if (!detail::reached(step.end, due_)) return;
    due_ = detail::next_multiple(step.end, policy_.interval);
    carry_pattern();
    Array2<SheetColumn> columns = filled(fine_.length, fine_.width, SheetColumn{});
    Array2<> stiffness = filled(fine_.length, fine_.width, 1.0);
    detail::Window::whole(fine_).for_each([&](int row, int column) {
      interpolate(sheet.columns(), sheet.stiffness(), row, column, columns(row, column), stiffness(row, column));
    });
    wrinkles_.relax(columns, stiffness);
    if (policy_.relief) find_relief(sheet.relief());
  }

  void persist(Archive& archive) {
    archive.group("wrinkles", wrinkles_);
    detail::persist_numbers(archive, "travelled", travelled_);
    archive("due", due_);
    archive.group("policy", policy_);
  }

 private:
  static WrinkleParams on_agar(WrinkleParams params, double depth, std::uint64_t seed) {
    if (!(depth > 0)) throw InputError("wrinkles need agar.depth above 0");
    params.agar_depth = depth;
    params.seed = seed;
    return params;
  }

  void carry_pattern() {
    Array2<SheetVelocity> shift = filled(fine_.length + 1, fine_.width + 1, SheetVelocity{});
    const double factor = coarse_.factor;
    detail::Window::whole(fine_).corners().for_each([&](int row, int column) {
      shift(row, column) = detail::between_corners(travelled_, column / factor, row / factor);
    });
    wrinkles_.carry(shift, 1);
    travelled_.fill(SheetVelocity{});
  }

  /// Bilinear between the middles of the coarse columns, each of which counts as far as it is covered.
  void interpolate(const Array2<SheetColumn>& coarse, const Array2<>& coarse_stiffness, int row, int column,
                   SheetColumn& result, double& stiffness) const {
    const double x = (column + 0.5) / coarse_.factor - 0.5, y = (row + 0.5) / coarse_.factor - 0.5;
    const detail::Window whole = detail::Window::whole(coarse_.plane());
    const auto west = static_cast<int>(std::floor(x)), south = static_cast<int>(std::floor(y));
    SheetColumn sum;
    double stiffness_sum = 0;
    for (const int north : {south, south + 1}) {
      for (const int east : {west, west + 1}) {
        if (!whole.contains(north, east)) continue;
        const SheetColumn& own = coarse(north, east);
        const double weight = own.cover * (1 - std::abs(x - east)) * (1 - std::abs(y - north));
        sum.cover += weight;
        sum.height += weight * own.height;
        sum.soft_height += weight * own.soft_height;
        sum.strain.xx += weight * own.strain.xx;
        sum.strain.yy += weight * own.strain.yy;
        sum.strain.xy += weight * own.strain.xy;
        stiffness_sum += weight * coarse_stiffness(north, east);
      }
    }
    if (sum.cover == 0) return;
    const double share = 1 / sum.cover;
    result = {sum.cover,
              share * sum.height,
              share * sum.soft_height,
              {share * sum.strain.xx, share * sum.strain.yy, share * sum.strain.xy}};
    stiffness = share * stiffness_sum;
    thicken(result, policy_.least_thickness * fine_.spacing);
  }

  /// Makes a thin column as stiff as one of the thickness `least`, and leaves its force and soft layer as they
  /// are.
  static void thicken(SheetColumn& column, double least) {
    const double share = column.thickness() / least, soft_layer = column.soft_layer();
    if (!(share < 1)) return;
    column.strain = {share * column.strain.xx, share * column.strain.yy, share * column.strain.xy};
    const double crowding = std::exp(-column.strain.xx - column.strain.yy);
    column.height = least * crowding;
    column.soft_height = soft_layer * crowding;
  }

  void find_relief(Array2<PlaneTensor<>>& relief) const {
    const double share = 1.0 / (coarse_.factor * coarse_.factor);
    relief.fill(PlaneTensor<>{});
    for (int row = 0; row < fine_.length; ++row) {
      for (int column = 0; column < fine_.width; ++column) {
        const PlaneTensor<>& taken = wrinkles_.extension()(row, column);
        PlaneTensor<>& mean = relief.flat(coarse_.column_of({column, row}));
        mean = {mean.xx + share * taken.xx, mean.yy + share * taken.yy, mean.xy + share * taken.xy};
      }
    }
  }

  Policy policy_;
  CoarseGrid coarse_;
  PlaneGrid fine_;
  typename Policy::Wrinkles wrinkles_;
  Array2<SheetVelocity> travelled_;  ///< In µm, by the corners of the coarse columns since the last solve.
  double due_;
};

}  // namespace rugose
