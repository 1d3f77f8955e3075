#include <rugose/cli/community_setup.hpp>

namespace rugose::cli {
namespace {

const Registration<CommunitySetup<Colony<DeclaredSpecies>>> community{"community"}, sectors{"sectors"},
    cross_feeding{"cross-feeding"}, treatment{"treatment"}, benchmark3{"benchmark3"};

}  // namespace
}  // namespace rugose::cli
