package dev.holdfast.internal.sample;

import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.context.RequestScoped;
import jakarta.enterprise.inject.Alternative;
import jakarta.enterprise.inject.Produces;

/** The application's own workspace, which one test selects. */
@Dependent
@Alternative
class OwnWorkspace {
  @Produces
  @RequestScoped
  Workspace open(Holdfast store) {
    return store.workspace();
  }
}
