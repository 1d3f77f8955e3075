// A plug-in that keeps clang-tidy's checks to our own declarations. Left to itself, clang-tidy 16 also runs them over
// the standard library, xtensor and Eigen, which takes most of its time, and then discards what they find there.
#include <clang-tidy/ClangTidyCheck.h>
#include <clang-tidy/ClangTidyModule.h>
#include <clang-tidy/ClangTidyModuleRegistry.h>

namespace {

using clang::ast_matchers::MatchFinder;

/// Reports nothing. A translation unit is matched before its contents, so this can still choose which are visited.
struct OwnCodeOnly : clang::tidy::ClangTidyCheck {
  using ClangTidyCheck::ClangTidyCheck;

  void registerMatchers(MatchFinder* finder) override {
    finder->addMatcher(clang::ast_matchers::translationUnitDecl(), this);
  }

  void check(const MatchFinder::MatchResult& result) override {
    std::vector<clang::Decl*> own;
    for (clang::Decl* declaration : result.Context->getTranslationUnitDecl()->decls()) {
      if (!result.SourceManager->isInSystemHeader(declaration->getLocation())) own.push_back(declaration);
    }
    result.Context->setTraversalScope(own);
  }
};

struct Module : clang::tidy::ClangTidyModule {
  void addCheckFactories(clang::tidy::ClangTidyCheckFactories& factories) override {
    factories.registerCheck<OwnCodeOnly>("rugose-own-code-only");
  }
};

const clang::tidy::ClangTidyModuleRegistry::Add<Module> registered{"rugose", "Skips the system's headers"};

}  // namespace
