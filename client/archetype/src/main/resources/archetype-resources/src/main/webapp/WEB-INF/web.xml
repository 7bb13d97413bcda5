<?xml version="1.0" encoding="UTF-8"?>
<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:schemaLocation="https://jakarta.ee/xml/ns/jakartaee https://jakarta.ee/xml/ns/jakartaee/web-app_6_0.xsd"
    version="6.0">
  <!-- An embedded database needs no set-up. Without WRITE_DELAY=0, a killed server loses commits. -->
  <data-source>
    <name>java:app/jdbc/${artifactId}</name>
    <class-name>org.h2.jdbcx.JdbcDataSource</class-name>
    <url>jdbc:h2:./${artifactId}-data/sql;WRITE_DELAY=0</url>
    <user>sa</user>
    <password>sa</password>
  </data-source>
</web-app>
