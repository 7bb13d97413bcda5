package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.RandomAssets.Cell;
import dev.holdfast.internal.engine.RandomAssets.Question;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The members of a set as rows of H2, whose SQL is the oracle for queries. */
final class SqlAssets implements AutoCloseable {

  private final Connection connection = DriverManager.getConnection("jdbc:h2:mem:");

  SqlAssets() throws SQLException {
    run(
        "create table assets (id bigint primary key, serial varchar, site varchar,"
            + " cost decimal(20, 4), due bigint, tags varchar array, notes varchar array,"
            + " place varchar)",
        List.of());
    run("create table places (name varchar primary key, city varchar)", List.of());
  }

  void fill(Map<Long, Map<String, Cell>> members, Map<Long, String> cities) throws SQLException {
    run("delete from assets", List.of());
    for (Map.Entry<Long, Map<String, Cell>> member : members.entrySet()) {
      List<Object> row = new ArrayList<>(List.of(member.getKey()));
      RandomAssets.COLUMNS.forEach(
          column -> row.add(member.getValue().getOrDefault(column, Cell.NULL).column()));
      run("insert into assets values (?, ?, ?, ?, ?, ?, ?, ?)", row);
    }
    for (Map.Entry<Long, String> place : cities.entrySet()) {
      run("merge into places values (?, ?)", List.of("#" + place.getKey(), place.getValue()));
    }
  }

  List<Long> answer(Question question) throws SQLException {
    return run("select id from assets " + question.sql(), question.arguments());
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }

  private List<Long> run(String sql, List<Object> arguments) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < arguments.size(); i++) {
        statement.setObject(i + 1, arguments.get(i));
      }
      List<Long> ids = new ArrayList<>();
      if (statement.execute()) {
        for (ResultSet rows = statement.getResultSet(); rows.next(); ) {
          ids.add(rows.getLong(1));
        }
      }
      return ids;
    }
  }
}
