// The contents that cross between ranks during one round of a lattice.
//
// Contents are known by their source: their slot before the round, or for entry n of the round's births, the number of
// slots plus n. What arrives from another rank is a guest, and is entered among the births until the round ends. It may
// move on any number of times, since only its passport travels.
#pragma once

#include <rugose/automaton/lattice.hpp>

namespace rugose::detail {

class Migration {
 public:
  struct Passport {
    Address contents;  ///< Their slot, or that of what a child has replaced. The index 0 stands for air.
    Address birth;     ///< Of a child.
    Kind kind;
    bool is_child;
  };

  /// `births` are the lattice's own, and guests are added to them. Both must last until `close`.
  Migration(const Lattice& lattice, std::vector<Birth>& births)
      : lattice_{&lattice}, births_{&births}, slots_{lattice.tiles().slots()}, own_births_{births.size()} {}

  [[nodiscard]] Passport see_off(Slot source) const {
    const int rank = lattice_->tiles().slabs().ranks().rank();
    if (source < slots_) return {{rank, source}, {}, lattice_->kinds()[source], false};
    const Slot number = source - slots_;
    const Birth& birth = (*births_)[number];
    Passport passport =
        number < own_births_ ? Passport{{}, {rank, number}, birth.kind, true} : guests_[number - own_births_];
    if (birth.replaced != 0) passport.contents = {rank, birth.replaced};
    return passport;
  }

  /// Returns the guest's source.
  Slot take_in(const Passport& passport) {
    guests_.push_back(passport);
    births_->push_back({.kind = passport.kind, .parent_tile = {}});
    return slots_ + static_cast<Slot>(births_->size() - 1);
  }

  /// Collective. Once the round's births have their slots, takes the guests off that list, and tells where their values
  /// are to be found.
  [[nodiscard]] Arrivals close(std::vector<Birth>& births) const {
    Arrivals arrivals;
    std::vector<Address> contents, parents;
    for (std::size_t guest = 0; guest < guests_.size(); ++guest) {
      const Passport& passport = guests_[guest];
      Birth birth = births[own_births_ + guest];
      if (birth.slot == 0) continue;
      if (passport.contents.index != 0) {
        arrivals.slots.push_back(birth.slot);
        contents.push_back(passport.contents);
        birth.replaced = passport.contents.index;
      }
      if (!passport.is_child) continue;
      arrivals.children.push_back(birth);
      parents.push_back(passport.birth);
    }
    births.resize(own_births_);
    Ranks& ranks = lattice_->tiles().slabs().ranks();
    arrivals.contents = {ranks, contents};
    arrivals.births = {ranks, parents};
    return arrivals;
  }

 private:
  const Lattice* lattice_;
  std::vector<Birth>* births_;
  Slot slots_;
  std::size_t own_births_;
  std::vector<Passport> guests_;
};

}  // namespace rugose::detail
