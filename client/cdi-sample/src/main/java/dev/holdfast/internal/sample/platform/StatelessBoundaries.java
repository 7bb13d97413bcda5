package dev.holdfast.internal.sample.platform;

import dev.holdfast.cdi.UnitOfWork;
import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;

/** Runs work in the transactions of an EJB. */
@Stateless
public class StatelessBoundaries {
  public void required(Work work) throws Exception {
    work.run();
  }

  @UnitOfWork(attempts = 10)
  public void repeatingUnit(Work work) throws Exception {
    work.run();
  }

  @TransactionAttribute(TransactionAttributeType.REQUIRES_NEW)
  public void requiresNew(Work work) throws Exception {
    work.run();
  }
}
