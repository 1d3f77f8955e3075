// A colony's solutes, found by name.
#pragma once

#include <rugose/automaton/lattice.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose::detail {

class SoluteTable {
 public:
  void add(const SoluteParams& params, const Medium& medium) { solutes_.emplace_back(params, medium); }

  /// In the order in which they were added.
  [[nodiscard]] std::span<const Solute> all() const { return solutes_; }
  [[nodiscard]] std::span<Solute> all() { return solutes_; }
  [[nodiscard]] const Solute& operator[](std::string_view name) const { return solutes_[index_of(name)]; }
  [[nodiscard]] Solute& operator[](std::string_view name) { return solutes_[index_of(name)]; }

  /// Moves the solutes with the tiles of the lattice's last rearrangement, to which `medium` has been reshaped. A new
  /// tile gets its parent's concentration, as the first guess that `Medium::fresh` describes.
  /// There is a spare array for each size of solute, or the two sizes would keep outgrowing each other's memory.
  void follow(const Lattice& lattice, const Medium& medium, Slot slots_before, Packed<double>& colony_spare,
              Packed<double>& whole_spare) {
    for (Solute& solute : solutes_) {
      const TileSet& tiles = solute.tiles(medium);
      const Packed<double>& before = solute.concentration;
      Packed<double>& after = tiles.slots() > tiles.upper_slots() ? whole_spare : colony_spare;
      tiles.fit(after);
      lattice.carry_into(before.data(), after.data());
      tiles.for_chunks([&](TileSet::Chunk chunk) {
        const bool in_agar = chunk.first >= tiles.upper_slots();
        if (!in_agar) return;
        const Slot first_before = chunk.first - tiles.upper_slots() + slots_before;
        std::copy_n(&before[first_before], chunk.last - chunk.first, &after[chunk.first]);
      });
      lattice.hand_down([&](std::size_t number) { return before[lattice.births()[number].parent]; },
                        [&](const Lattice::Birth& birth, double guess) {
                          if (birth.replaced == 0) after[birth.slot] = guess;
                        });
      solute.concentration.swap(after);
    }
  }

  /// Collective. Moves the solutes from the slabs of one medium into those of another.
  void hand_over(const Medium& from, const Medium& to, Packed<double>& colony_spare, Packed<double>& whole_spare) {
    for (Solute& solute : solutes_) {
      Packed<double>& after = solute.params.enters_agar() ? whole_spare : colony_spare;
      solute.tiles(from).hand_over(solute.concentration, solute.tiles(to), after);
      solute.concentration.swap(after);
    }
  }

  void persist(Archive& archive, const Medium& medium) {
    for (Solute& solute : solutes_) {
      Persisting part{[&](Archive& inner) { solute.persist(inner, medium); }};
      archive.group("solutes/" + solute.params.name, part);
    }
  }

  /// The place of a solute in `all()`, or an InputError that lists the names.
  [[nodiscard]] std::size_t index_of(std::string_view name) const {
    for (std::size_t index = 0; index < solutes_.size(); ++index) {
      if (solutes_[index].params.name == name) return index;
    }
    std::vector<std::string> names;
    names.reserve(solutes_.size());
    for (const Solute& solute : solutes_) names.push_back(solute.params.name);
    throw InputError(text("there is no solute ", name, "; there are ", join(names)));
  }

 private:
  std::vector<Solute> solutes_;
};

}  // namespace rugose::detail
