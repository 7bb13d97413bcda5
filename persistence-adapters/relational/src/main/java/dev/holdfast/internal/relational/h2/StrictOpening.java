package dev.holdfast.internal.relational.h2;

import java.sql.SQLException;
import org.h2.api.DatabaseEventListener;
import org.h2.message.DbException;

/**
 * Fails the opening of an H2 database if a table or index cannot be loaded, as after a read error
 * or lack of memory. H2 alone would go on without the table. Public only because H2 instantiates
 * it.
 */
public final class StrictOpening implements DatabaseEventListener {
  private volatile boolean opened;

  @Override
  public void opened() {
    opened = true;
  }

  @Override
  public void exceptionThrown(SQLException failure, String sql) {
    if (!opened) {
      throw DbException.convert(failure);
    }
  }
}
