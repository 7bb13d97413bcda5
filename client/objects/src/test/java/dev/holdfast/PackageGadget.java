package dev.holdfast;

/** A top-level class that is not public, which JSON-B treats differently from a nested one. */
@Persistent
class PackageGadget {
  public int width = 1;

  public PackageGadget() {}
}
