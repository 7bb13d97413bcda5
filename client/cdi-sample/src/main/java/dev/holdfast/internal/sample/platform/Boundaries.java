package dev.holdfast.internal.sample.platform;

import dev.holdfast.cdi.UnitOfWork;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;
import jakarta.transaction.Transactional.TxType;
import java.io.IOException;

/** Runs work under each combination of annotations. */
@ApplicationScoped
public class Boundaries {
  @Transactional
  public void required(Work work) throws Exception {
    work.run();
  }

  @Transactional
  @UnitOfWork
  public void requiredUnit(Work work) throws Exception {
    work.run();
  }

  @Transactional(TxType.REQUIRES_NEW)
  public void requiresNew(Work work) throws Exception {
    work.run();
  }

  @Transactional(TxType.NOT_SUPPORTED)
  @UnitOfWork
  public void unitOutside(Work work) throws Exception {
    work.run();
  }

  @Transactional(rollbackOn = IOException.class, dontRollbackOn = IllegalStateException.class)
  @UnitOfWork
  public void withRules(Work work) throws Exception {
    work.run();
  }

  @UnitOfWork
  public void unit(Work work) throws Exception {
    work.run();
  }

  @UnitOfWork(attempts = 10)
  public void repeatingUnit(Work work) throws Exception {
    work.run();
  }

  @Transactional
  @UnitOfWork(attempts = 10)
  public void repeatingRequired(Work work) throws Exception {
    work.run();
  }

  @Transactional(TxType.REQUIRES_NEW)
  @UnitOfWork(attempts = 10)
  public void repeatingNew(Work work) throws Exception {
    work.run();
  }
}
