package dev.holdfast.internal.client.instances;

import dev.holdfast.ObjectGoneException;
import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.lending.Loans;
import dev.holdfast.runtime.Enhanced;

/** Passes changes of lent values on to their owners. The caller must hold the workspace's lock. */
public final class LentChanges {
  private LentChanges() {}

  /** Marks the owners of the changed values as changed. */
  public static void notice(ObjectSpace space) {
    Loans loans = space.loans();
    for (Loan loan : loans.changed()) {
      try {
        ObjectState owner = load(space, loan, Enhanced.WRITE);
        TransactionUses uses = space.uses();
        if (uses != null && !loan.isFrom(space.transactionNumber())) {
          uses.useWhole(owner, loan.field());
        }
      } catch (ObjectGoneException e) {
        // The value has outlived its owner, and is the program's own again.
        if (exists(space, loan.id())) {
          throw e;
        }
        loans.release(loans.find(loan.id(), loan.field()));
      }
    }
  }

  /** Loads the field of a loan, and returns its owner. */
  public static ObjectState load(ObjectSpace space, Loan loan, long writeBit) {
    Enhanced owner = space.instance(loan.id(), loan.field().owner());
    ObjectState state = ObjectState.require(owner);
    space.traps().prepare(state, owner, loan.field().bit() | writeBit, true);
    return state;
  }

  private static boolean exists(ObjectSpace space, long id) {
    try {
      space.peek(id);
      return true;
    } catch (ObjectGoneException e) {
      return false;
    }
  }
}
