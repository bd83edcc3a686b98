"""Drives a headless LibreOffice, one JSON line a command. It runs in a Python that has `uno`."""

import json
import subprocess
import sys
import time
import uuid

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

ERRORS = {503: "#NUM!", 519: "#VALUE!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}


class Driver:
    def __init__(self, soffice):
        address = f"pipe,name=sdfxl{uuid.uuid4().hex};urp;"
        self.process = subprocess.Popen(
            [soffice, "--headless", "--norestore", f"--accept={address}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
        )
        resolver = uno.getComponentContext().ServiceManager.createInstance(
            "com.sun.star.bridge.UnoUrlResolver"
        )
        for _ in range(1200):
            try:
                self.context = resolver.resolve(f"uno:{address}StarOffice.ComponentContext")
                break
            except NoConnectException:
                time.sleep(0.1)
        self.desktop = self.context.ServiceManager.createInstance("com.sun.star.frame.Desktop")

    def open(self, path=None):
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        # MacroExecutionMode 3 is the user's own security level, as when a file is opened by hand.
        options = (PropertyValue(Name="MacroExecutionMode", Value=3),)
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, options)

    def recalculate_on_loading(self, always):
        provider = self.context.ServiceManager.createInstance(
            "com.sun.star.configuration.ConfigurationProvider"
        )
        settings = provider.createInstanceWithArguments(
            "com.sun.star.configuration.ConfigurationUpdateAccess",
            (PropertyValue(Name="nodepath", Value="/org.openoffice.Office.Calc/Formula/Load"),),
        )
        settings.OOXMLRecalcMode = 0 if always else 1
        settings.commitChanges()

    def choose_newest(self):
        self.document = max(self.desktop.Components, key=lambda each: int(each.RuntimeUID))

    def save(self, path):
        options = (PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML"),)
        self.document.storeToURL(uno.systemPathToFileUrl(path), options)

    def close(self):
        self.document.close(True)

    def recalculate(self):
        start = time.perf_counter()
        self.document.calculateAll()
        return time.perf_counter() - start

    def enter(self, sheet, address, formulas):
        self.cells(sheet, address).setFormulaArray(formulas)

    def enter_array(self, sheet, address, formula):
        self.cells(sheet, address).setArrayFormula(formula)

    def read(self, sheet, address):
        cells = self.cells(sheet, address)
        rows = [list(row) for row in cells.getDataArray()]
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value is None:
                    number = cells.getCellByPosition(c, r).getError()
                    row[c] = ERRORS.get(number, f"Err:{number}")
        return rows

    def menu(self, url):
        dispatcher = self.context.ServiceManager.createInstance("com.sun.star.frame.DispatchHelper")
        dispatcher.executeDispatch(self.document.CurrentController.Frame, url, "", 0, ())

    def cells(self, sheet, address):
        return self.document.Sheets[sheet].getCellRangeByName(address)

    def quit(self):
        try:
            for document in list(self.desktop.Components):
                document.close(True)
            self.desktop.terminate()
            self.process.wait(60)
        finally:
            self.process.kill()


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    try:
        for line in sys.stdin:
            command, *arguments = json.loads(line)
            print(json.dumps(getattr(driver, command)(*arguments)), flush=True)
    finally:
        driver.quit()
