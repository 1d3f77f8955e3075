#include <rugose/cli/community_setup.hpp>
#include <rugose/cli/split.hpp>

namespace rugose::cli {
namespace {

const Registration<CommunitySetup<Colony<DeclaredSpecies, SpeciesRules, SplitMethods<>>>> community{"community"},
    sectors{"sectors"}, cross_feeding{"cross-feeding"}, treatment{"treatment"}, benchmark3{"benchmark3"};

}  // namespace
}  // namespace rugose::cli
