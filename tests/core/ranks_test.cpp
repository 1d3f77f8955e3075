#include <rugose/core/detail/joint_archive.hpp>
#include <rugose/core/detail/tile_archive.hpp>

#include "support/checks.hpp"
#include "support/thread_ranks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("lists of any length are joined in the order of the ranks, on any number of them") {
  for (const int size : {1, 2, 3, 5, 8}) {
    std::vector<int> expected;
    for (int rank = 0; rank < size; ++rank) expected.insert(expected.end(), rank % 3, rank);
    const auto join = [](Ranks& ranks) {
      return detail::joined(ranks, std::vector<int>(ranks.rank() % 3, ranks.rank()));
    };
    for (const std::vector<int>& list : on_ranks(size, join)) CHECK(list == expected);
  }
}

TEST_CASE("slabs must cover the box in order") {
  const auto make = [](const std::vector<int>& starts) {
    return on_ranks(2, [&](Ranks& ranks) { return Slabs{ranks, starts}.count(); });
  };
  CHECK(make({0, 0, 7}) == std::vector{0, 7});
  for (const std::vector<int>& starts : {std::vector{0, 7}, {1, 2, 7}, {0, 8, 7}, {}}) {
    check_error<RunError>([&] { make(starts); }, "not the slabs of 2 ranks");
  }
}

bool is_stored(Tile corner) { return corner.z < 0 || (corner.x / 16 + corner.y + 2 * corner.z) % 3 != 0; }
double mark_of(Tile tile) { return 1 + tile.x + 100 * tile.y + 0.1 * tile.z; }

TEST_CASE("ghosts, new slabs and a joint archive bring each tile its own value") {
  const Box box{40, 11, 4, 2, true};
  const auto marked = [&](const Slabs& slabs, TileSet& tiles, Packed<double>& field) {
    tiles.assign(box, slabs, is_stored);
    tiles.fill(field, [&](std::size_t slot) { return mark_of(tiles.tile(slot)); });
  };
  const auto wrong_in = [&](const TileSet& tiles, const Packed<double>& field, int first, int last) {
    int wrong = 0;
    for (int y = first; y < last; ++y) {
      for (int z = -box.depth; z < box.height; ++z) {
        const Tile tile{20, (y + box.length) % box.length, z};
        wrong += field[tiles.slot(tile)] != (is_stored({16, tile.y, z}) ? mark_of(tile) : 0) ? 1 : 0;
      }
    }
    return wrong;
  };
  const auto saver = [](const TileSet& tiles, Packed<double>& field) {
    return detail::Persisting{
        [&](Archive& archive) { detail::persist_tiles(archive, "marks", tiles, field, [](Slot) { return true; }); }};
  };
  TileSet whole;
  Packed<double> whole_field;
  marked(Slabs{box.length}, whole, whole_field);
  const auto sum_of = [](const TileSet& tiles, const Packed<double>& field) {
    return tiles.sum_chunks(
        [&](TileSet::Chunk chunk) { return std::accumulate(&field[chunk.first], &field[chunk.last], 0.0); });
  };
  auto whole_saver = saver(whole, whole_field);
  const MemoryArchive whole_state = state_of(whole_saver);

  const auto faults = on_ranks(4, [&](Ranks& ranks) {
    TileSet tiles, moved;
    Packed<double> field, moved_field;
    marked({ranks, {0, 4, 4, 10, 11}}, tiles, field);
    tiles.share(field.data());
    const int reach = tiles.slabs().count() > 0 ? 1 : 0;
    int wrong = wrong_in(tiles, field, tiles.slabs().first() - reach, tiles.slabs().last() + reach);
    wrong += sum_of(tiles, field) != sum_of(whole, whole_field) || tiles.total_slots() != whole.slots() ? 1 : 0;

    moved.assign_like(tiles, {ranks, {0, 0, 1, 2, 11}});
    tiles.hand_over(field, moved, moved_field);
    wrong += wrong_in(moved, moved_field, moved.slabs().first(), moved.slabs().last());

    MemoryArchive file;
    Archive* own_file = ranks.leads() ? &file : nullptr;
    detail::persist_jointly(ranks, own_file, false, saver(moved, moved_field).persist);
    wrong += ranks.leads() && !(file == whole_state) ? 1 : 0;
    detail::Persisting load{
        [&](Archive& /*file*/) { detail::persist_jointly(ranks, own_file, true, saver(tiles, field).persist); }};
    file.restore(load);
    return wrong + wrong_in(tiles, field, tiles.slabs().first(), tiles.slabs().last());
  });
  CHECK(faults == std::vector{0, 0, 0, 0});
}

}  // namespace
}  // namespace rugose::test
