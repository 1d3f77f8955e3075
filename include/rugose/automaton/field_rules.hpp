// What becomes of a number that belongs to a tile's contents, when a tile is added and when a run is saved.
#pragma once

namespace rugose {

/// What a new tile gets from the tile that made it.
enum class Inheritance {
  none,  ///< Zero, or the value of the dead cell or water that it replaces, so that the field's sum is kept.
  copy,  ///< The same value, as for a label or a concentration.
  half   ///< The two share the value equally, and add what was replaced, as for an amount.
};

/// The rules of a riding field: one that travels with the contents of the colony's tiles.
struct FieldRules {
  Inheritance daughter = Inheritance::copy;  ///< At a division.
  Inheritance water = Inheritance::none;     ///< For a new tile of water.
  bool saved = true;  ///< If false, checkpoints lack the field, and it is zero after loading one.
};

}  // namespace rugose
