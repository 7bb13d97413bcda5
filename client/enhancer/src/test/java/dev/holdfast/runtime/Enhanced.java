package dev.holdfast.runtime;

/** Stands in for the client's. */
public interface Enhanced {
  long holdfastTraps();

  void holdfastTraps(long traps);

  Trap holdfastTrap();

  void holdfastTrap(Trap trap);
}
